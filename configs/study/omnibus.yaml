# @package _global_
# The level of the omnibus statistic on the paper's 216 null cells.
defaults:
  - type1
  - _self_

resamples: 999
methods: [{method: permutation, statistic: omnibus, name: omnibus}]
