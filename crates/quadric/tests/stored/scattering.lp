\ Five points in the unit square, as far apart as can be
Maximize
 least
Subject To
 apart01: - least + [ x1^2 - 2 x1 * x0 + x0^2 + y1^2 - 2 y1 * y0 + y0^2 ] >= 0
 apart02: - least + [ x2^2 - 2 x2 * x0 + x0^2 + y2^2 - 2 y2 * y0 + y0^2 ] >= 0
 apart12: - least + [ x2^2 - 2 x2 * x1 + x1^2 + y2^2 - 2 y2 * y1 + y1^2 ] >= 0
 apart03: - least + [ x3^2 - 2 x3 * x0 + x0^2 + y3^2 - 2 y3 * y0 + y0^2 ] >= 0
 apart13: - least + [ x3^2 - 2 x3 * x1 + x1^2 + y3^2 - 2 y3 * y1 + y1^2 ] >= 0
 apart23: - least + [ x3^2 - 2 x3 * x2 + x2^2 + y3^2 - 2 y3 * y2 + y2^2 ] >= 0
 apart04: - least + [ x4^2 - 2 x4 * x0 + x0^2 + y4^2 - 2 y4 * y0 + y0^2 ] >= 0
 apart14: - least + [ x4^2 - 2 x4 * x1 + x1^2 + y4^2 - 2 y4 * y1 + y1^2 ] >= 0
 apart24: - least + [ x4^2 - 2 x4 * x2 + x2^2 + y4^2 - 2 y4 * y2 + y2^2 ] >= 0
 apart34: - least + [ x4^2 - 2 x4 * x3 + x3^2 + y4^2 - 2 y4 * y3 + y3^2 ] >= 0
Bounds
 least free
 x0 <= 1
 y0 <= 1
 x1 <= 1
 y1 <= 1
 x2 <= 1
 y2 <= 1
 x3 <= 1
 y3 <= 1
 x4 <= 1
 y4 <= 1
End
