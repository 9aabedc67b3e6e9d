NAME plain
OBJSENSE MAX
ROWS
 N gain
 L oval
 G band
COLUMNS
 a gain 3 oval 1
 a band 1
 b gain -1 band -1
RHS
 rhs gain -7 oval 9
 rhs band -1
RANGES
 rng band 3.5
BOUNDS
 FR bnd a
 LO bnd b -2
 UP bnd b 4
QUADOBJ
 a b 2
 b b -1
QCMATRIX oval
 a a 1
 a b 0.25
 b a 0.25
 b b 2
ENDATA
