# @package _global_
# The 216 null cells of Dobler, Friedrich and Pauly, arXiv:1712.06983v2.
defaults:
  - /sizes: paper
  - /grids/continuous
  - /grids/heteroscedastic
  - /grids/ordinal
  - /report/type1
  - _self_

runs: 5000
resamples: 5000
methods: [wild, wild-2017, groupwise]
