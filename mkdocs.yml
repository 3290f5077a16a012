site_name: rankmanova
site_description: Nonparametric MANOVA in Mann-Whitney effects, and simulation studies of tests
site_dir: build/site
use_directory_urls: false # so that the site also opens from the disk
strict: true
exclude_docs: "/site.py\n__pycache__"
hooks: [docs/site.py]

nav:
  - Start:
      - Overview: README.md
      - Analysing data: analysis.md
      - Repeated measures and gaps: repeated.md
      - Your first study: tutorial.md
      - Platforms: platforms.md
      - Upgrading: upgrading.md
  - How to analyse:
      - Post-hoc tests and confidence: posthoc.md
      - Plots: plots.md
      - Data files: files.md
      - Plan a sample size: planning.md
  - How to simulate:
      - Define a study: studies.md
      - Methods and your own code: own-code.md
      - Resuming and stored results: store.md
      - Reports: reports.md
      - Performance measures: measures.md
      - Check for drift: check.md
      - Reproduce a published table: reproducing.md
      - More than one machine: clusters.md
  - Background:
      - Which method?: methods.md
      - The paper and its numbers: paper.md
      - The paper's data example: example.md
      - Performance: performance.md
      - Architecture: architecture.md
  - Reference:
      - rankmanova: reference/rankmanova.md
      - simulations: reference/simulations.md

not_in_nav: /repository/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # it would come from another host
  navigation_depth: 3
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - tables
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
