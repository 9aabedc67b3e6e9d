# A square with one diagonal
4 5
1 2 3
2 3 -1
3 4 2.5
4 1 1
1 3 4
