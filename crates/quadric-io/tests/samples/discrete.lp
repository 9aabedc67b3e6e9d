Maximize
 gain: open + 2 crew + 3 flow + 4 lots + low + high
Subject To
 cap: crew + flow + lots <= 20
 on: open = 1 -> flow - low >= 2
Bounds
 -1 <= crew <= 6
 2.5 <= flow <= 8
 lots >= 3
Binaries
 open
Generals
 crew lots
Semi-Continuous
 flow lots
SOS
 pick: S1 :: low:1 high:2
 ramp: S2 :: high:-1 flow:0 crew:2.5
End
