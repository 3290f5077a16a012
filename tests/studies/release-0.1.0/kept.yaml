# Version 0.1.0 made the folder `kept` with runs=60, and `grown` with runs=130.
resamples: 99
alpha: [0.05, 0.2]
jobs: 1
methods: [wild, wild-2017, groupwise, f, pillai, brunner-munzel, mine.py:everywhere]
grids:
  packaged: {n: [[6, 9]], d: 2, distribution: [t, binary], shift: 0.5}
  own: {n: [[5, 6, 7]], d: 2, generator: "mine.py:skewed", gap: 1, holds: false}
