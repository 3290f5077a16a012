# @package _global_
# Level and size-adjusted power of every method on the paper's cells.
defaults:
  - paper
  - _self_

resamples: 1999
methods: [permutation, wild, wild-studentized, groupwise, chi2, f]
pvalues: 0.08 # enough to find where a conservative method rejects 5 %
