# What the framework uses by name and does not import: kind, then name, then module:attribute.
methods:
  plain-permutation: simulations.catalog.plain_permutation:METHOD
  wild-2017: simulations.paper.wild2017:METHOD
published:
  paper: simulations.paper.published_rates:TABLE
