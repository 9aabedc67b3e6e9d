function mpc = valley
%VALLEY  An invented grid of six buses in service.
%   Cheap hydro power at bus 1 reaches a town and a mill over lines that cannot carry all of it,
%   so the dearer gas plant at bus 2 must run too.

mpc.version = '2';
mpc.baseMVA = 100;

%% Bus 20 has a capacitor bank, and bus 30 is not connected yet.
%  bus type   Pd   Qd  Gs  Bs area  Vm  Va baseKV zone  Vmax  Vmin
mpc.bus = [
     1    3    0    0   0   0    1   1   0    220    1  1.06  0.94;
     2    2   20    5   0   0    1   1   0    220    1  1.06  0.94;
     3    1   60   20   0   0    1   1   0    220    1  1.06  0.94;
     4    1   45   15   0   0    1   1   0    220    1  1.06  0.94;
    10    1   35   10   0   0    1   1   0    110    1  1.06  0.94;
    20    1   50   22   1  15    1   1   0    110    1  1.06  0.94;
    30    4    8    2   0   0    1   1   0    110    1  1.06  0.94;
];

%% The third generator is out of service.
%  bus  Pg  Qg Qmax Qmin  Vg mBase status Pmax Pmin
mpc.gen = [
     1   0   0  100  -60   1   100      1  250    0;
     2   0   0   80  -40   1   100      1  150   10;
    20   0   0   20  -20   1   100      0   40    0;
];

%% Branch 5 has a tap, branch 6 shifts the phase, and branch 8 is out of service.
% from  to      r      x     b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
     1   2  0.010  0.080  0.04    60     0     0     0     0      1    -30     30;
     1   3  0.012  0.070  0.03   130     0     0     0     0      1    -30     30;
     2   4  0.015  0.090  0.03   120     0     0     0     0      1    -30     30;
     3   4  0.020  0.110  0.02    60     0     0     0     0      1    -30     30;
     3  10  0.002  0.100  0       70     0     0  0.97     0      1    -30     30;
     4  20  0.002  0.120  0       70     0     0     1    -3      1    -30     30;
    10  20  0.040  0.160  0.01    40     0     0     0     0      1    -30     30;
     1   4  0.020  0.120  0.04    90     0     0     0     0      0    -30     30;
];

%% The cost of an hour at P megawatts is c2 P^2 + c1 P + c0.
% model startup shutdown  n     c2  c1   c0
mpc.gencost = [
      2       0        0  3  0.010  12    0;
      2       0        0  3  0.040  35  120;
      2       0        0  3  0.100  80   50;
];
