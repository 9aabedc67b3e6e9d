\ A Celis-Dennis-Tapia step: one iteration of a trust-region method with equality constraints.
\ The step d minimises an indefinite model of the Lagrangian. It stays in the trust region, and
\ leaves the linearised constraints, 1 + 2 d1 + d3 = 0 and d2 - d3 = 0, a residual of at most 1.5.
Minimize
 model: d1 + 0.5 d2 - 0.5 d3 + [ - 6 d1^2 + 4 d1 * d2 - 2 d2^2 + 2 d2 * d3 - 3 d3^2 ] / 2
Subject To
 radius:   [ d1^2 + d2^2 + d3^2 ] <= 1
 residual: 4 d1 + 2 d3 + [ 4 d1^2 + 4 d1 * d3 + d2^2 - 2 d2 * d3 + 2 d3^2 ] <= 1.25
Bounds
 d1 free
 d2 free
 d3 free
End
