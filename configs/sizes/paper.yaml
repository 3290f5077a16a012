# The sizes of the paper's type-I cells. m is added to both groups.
d: [4, 8]
n:
  - {n1: 10, n2: 10}
  - {n1: 10, n2: 20}
  - {n1: 20, n2: 10}
m: [0, 10, 30, 50]
