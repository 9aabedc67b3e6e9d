NAME discrete
OBJSENSE MAX
ROWS
 N gain
 L cap
 G on
COLUMNS
 open gain 1
 m 'MARKER' 'INTORG'
 crew gain 2 cap 1
 m 'MARKER' 'INTEND'
 flow gain 3 cap 1
 flow on 1
 lots gain 4 cap 1
 low gain 1 on -1
 high gain 1
RHS
 rhs cap 20 on 2
BOUNDS
 BV bnd open
 LO bnd crew -1
 UP bnd crew 6
 LO bnd flow 2.5
 SC bnd flow 8
 LO bnd lots 3
 SI bnd lots 1e30
SOS
 S1 pick
  low 1
  high 2
 S2 ramp
  high -1
  flow 0
  crew 2.5
INDICATORS
 IF on open 1
ENDATA
