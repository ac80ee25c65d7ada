# The manual as a site: pip install ".[docs]" && mkdocs serve
site_name: slugsim
site_description: A mechanistic simulator of gas-liquid slug flow
use_directory_urls: false
hooks: [validation/site_hooks.py]
watch: [README.md]

theme:
  name: material
  font: false # so that no page asks the network for anything
  palette: { primary: blue grey, accent: deep orange }
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search: { separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)' }
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 2
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false

nav:
  - Start:
      - Overview: index.md
      - Gallery of templates: gallery.md
      - Glossary: glossary.md
      - Changelog: changelog.md
  - Tutorials:
      - Size and rate a separator: tutorial-separator.md
      - Study a field line: tutorial-study.md
      - Work with a rig's data: tutorial-laboratory.md
  - Design and operation:
      - Surge and sizing: sizing.md
      - Vessels: vessels.md
      - Wells, separator and control: systems.md
      - Envelopes, cures and limits: envelope.md
      - Heat, hydrates and wax: heat.md
      - Loads on bends: loads.md
      - Studies: studies.md
      - Stepping a run: stepping.md
  - Measured and synthetic data:
      - Analysing traces: traces.md
      - Synthetic data: synthetic.md
      - Calibration: calibration.md
      - A plant's data: plant.md
  - The physics:
      - How the models fit together: overview.md
      - Steady models: models.md
      - Closures: closures.md
      - Transient flow: transient.md
      - Fluids and boundaries: fluids.md
      - Validation: validation.md
  - Reference:
      - Case file: case.md
      - Commands and files: files.md
      - Results: results.md
      - Warnings: warnings.md
      - Python API: api.md
      - Docstrings:
          - slugsim: reference/slugsim.md
          - slugsim.analysis: reference/analysis.md
          - slugsim.plots: reference/plots.md
  - Development:
      - Architecture: architecture.md
      - Performance: performance.md
