\ A saddle over a disc with a bite out of it.
Minimize
 obj: 0.3 x - 0.4 y + [ x^2 + 3 x * y - 2 y^2 ] / 2
Subject To
 disc: [ x^2 + y^2 ] <= 4
 bite: x - 3 y + [ x^2 + y^2 ] >= -0.5
 floor: y >= -1.5
Bounds
 x free
 y free
End
