# What the framework uses by name and does not import: kind, then name, then module:attribute.
methods:
  plain-permutation: simulations.catalog.plain_permutation:METHOD
  wild-2017: simulations.paper.wild2017:METHOD
  pillai: simulations.catalog.comparators:PILLAI
  brunner-munzel: simulations.catalog.comparators:BRUNNER_MUNZEL
  kruskal-holm: simulations.catalog.comparators:KRUSKAL_HOLM
  ats: simulations.catalog.comparators:ATS
published:
  paper: simulations.paper.published_rates:TABLE
