# @package _global_
# The paper's whole simulation study.
defaults:
  - type1
  - power
