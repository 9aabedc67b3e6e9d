\ Independent blocks that between them need every kind of step.
Minimize
 obj: t + 3 m + 0.3 a + 0.2 b - 0.1 c + 0.4 h + p - q - 2 u + w
  + [ 2 m * a + 4 a * b + 4 b * c + 4 c * a + 2 h * a - 2 h * b - h ^ 2
      + 2 p * q - 2 q ^ 2 + 2 u ^ 2 + 2 u * v + 2 v ^ 2 + 2 w ^ 2
      + 2 i * j + 2 j * k + 2 k * i ] / 2
Subject To
 epigraph: t + 0.6 x - 0.1 y + [ 3 x ^ 2 + 2 y ^ 2 + z ^ 2 - x * z ] >= 0
 disc: [ x ^ 2 + y ^ 2 + z ^ 2 ] <= 1
 oval: - 0.3 x + [ 2.5 x ^ 2 + 0.5 y ^ 2 + 0.8 z ^ 2 + x * y ] <= 1
 ring: [ a ^ 2 + b ^ 2 + c ^ 2 ] >= 2.9
 least: p + q + 3 r >= 1
 most: - p - q - 3 r >= -1
 left: p - q <= 2
 right: p + q <= 3
 floor: - 2 p + 0.5 q <= 4
 ceiling: - p - 2 q <= 5
 link: u + v + w >= 2
Bounds
 t free
 x free
 y free
 z free
 m <= 5
 -1 <= a <= 1
 -1 <= b <= 1
 -1 <= c <= 1
 -1 <= h <= 1
 p free
 q free
 r free
 u free
 v free
 -1 <= i <= 1
 -1 <= j <= 1
 -1 <= k <= 1
End
