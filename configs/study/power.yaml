# @package _global_
# The 42 power cells of Dobler, Friedrich and Pauly, arXiv:1712.06983v2.
defaults:
  - /grids/power
  - /report/power
  - _self_

runs: 5000
resamples: 5000
methods: [wild, wild-2017, groupwise]
