# The Petersen graph: a pentagon, a pentagram, and five spokes between them. Its largest cut has 12 edges.
10 15
1 2 1
2 3 1
3 4 1
4 5 1
5 1 1
1 6 1
2 7 1
3 8 1
4 9 1
5 10 1
6 8 1
7 9 1
8 10 1
9 6 1
10 7 1
