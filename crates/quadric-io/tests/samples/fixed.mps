* Names with spaces, blank fields, a comment after a $ and a card number.
NAME          FIXED ONE
OBJSENSE
    MAXIMIZE
ROWS
 N  NET GAIN
 L  OVAL 1
 G  BAND 2
COLUMNS
    ITEM Ä    NET GAIN           3.0   OVAL 1             1.0
              BAND 2           1.0D0   $ the same column
    ITEM B    NET GAIN          -1.0   BAND 2            -1.0           00000012
RHS
              NET GAIN          -7.0   OVAL 1             9.0
              BAND 2            -1.0
RANGES
    SET 1     BAND 2             3.5
BOUNDS
 FR           ITEM Ä
 LO           ITEM B            -2.0
 UP           ITEM B             4.0
QMATRIX
    ITEM Ä    ITEM B             2.0
    ITEM B    ITEM Ä             2.0   ITEM B            -1.0
QSECTION      OVAL 1
    ITEM Ä    ITEM Ä             2.0
    ITEM B    ITEM Ä             0.5
    ITEM B    ITEM B             4.0
ENDATA
