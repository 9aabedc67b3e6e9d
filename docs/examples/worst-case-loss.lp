\ The worst loss of an options book, in millions, over all plausible moves of three risk factors.
\ Moves are in standard deviations. The loss is the book's delta-gamma expansion, which is neither
\ convex nor concave. A move is plausible if it lies in the confidence ellipsoid of calm markets and
\ in that of stressed ones, and volatility falls by no more than one deviation.
Maximize
 loss: - 1.2 equity + 0.4 rates + 0.9 volatility
       + [ 1.6 equity^2 - 0.8 rates^2 + 0.6 volatility^2 + 1.4 equity * rates + 1.8 equity * volatility ] / 2
Subject To
 calm:     [ 1.3 equity^2 + 1.1 rates^2 + 1.2 volatility^2 - 0.6 equity * rates + 1.0 equity * volatility ] <= 9
 stressed: [ 2.1 equity^2 + 1.2 rates^2 + 2.0 volatility^2 + 0.8 equity * rates + 2.8 equity * volatility ] <= 11
Bounds
 equity free
 rates free
 volatility >= -1
End
