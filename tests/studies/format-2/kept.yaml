runs: 100
jobs: 1
alpha: 0.5
methods: [{method: "mine.py:ends", scale: [64, 128], tests: nothing, holds: true}]
grids:
  main: {generator: "mine.py:counted", n: [[3, 4]], d: 1, holds: true, truth: 0.5}
