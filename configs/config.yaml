# Settings of every study. A study's file and the command line override them.
defaults:
  - _self_
  - distributions: standard
  - covariances: standard
  - study: paper

# What is computed
runs: 1000
resamples: 999
alpha: 0.05 # or a list
seed: 20171219
methods: [permutation, wild, groupwise]
pvalues: false # false: exact up to the largest alpha; true: in full; a number: exact up to it
depends: [] # further files that the results of your functions rest on
timeout: null # seconds that a run of your function may take
timing: false # true: store the time that each method takes
grids: {}
report:
  tables: {}
  figures: {}

# Where and how. None of these changes a result.
name: null # the study file's name
out: null # results/<name>
jobs: -1 # all cores
backend: loky # or dask
scheduler: null # a Dask scheduler's address; by default a local cluster
shard: null # 2/10 computes the second of ten parts
block: null # runs per stored block; by default a few seconds' worth
