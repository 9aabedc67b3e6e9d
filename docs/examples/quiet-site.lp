\ Where in an elliptical valley should a noisy plant stand, to be furthest from the nearest village?
\ The villages are at (-2, 0), (2, 1) and (0, -1.5), and `clearance` is the squared distance to the
\ nearest. Their rows keep the site outside three discs, so the feasible set is not convex.
Maximize
 clearance
Subject To
 valley: [ x^2 + 2.25 y^2 ] <= 9
 west:   clearance - 4 x       + [ - x^2 - y^2 ] <= 4
 east:   clearance + 4 x + 2 y + [ - x^2 - y^2 ] <= 5
 south:  clearance       - 3 y + [ - x^2 - y^2 ] <= 2.25
Bounds
 x free
 y free
End
