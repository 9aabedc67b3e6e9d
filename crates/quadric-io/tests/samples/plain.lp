\ The same model is beside this file as MPS and as QPLIB.
Maximize
 gain: 3 a - b + [ 4 a * b - b ^ 2 ] / 2 + 7
Subject To
 oval: a + [ a ^ 2 + 0.5 a * b + 2 b ^ 2 ] <= 9
 band: -1 <= a - b <= 2.5
Bounds
 a free
 -2 <= b <= 4
End
