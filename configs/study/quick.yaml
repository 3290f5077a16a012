# @package _global_
# A glimpse of `paper` in seconds: its smallest cells, with fewer runs and resamples.
defaults:
  - paper
  - _self_

sizes:
  d: [4]
  m: [0, 10]
runs: 200
resamples: 499
