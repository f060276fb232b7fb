site_name: queuekit
site_description: A typed, compiled kit for simulating queues
use_directory_urls: false  # so that the built site can be read from a folder
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another host
  navigation_depth: 2
extra_css: [style.css]

markdown_extensions:
  - admonition
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

validation:
  anchors: warn
  unrecognized_links: warn

hooks: [docs/api.py]  # adds the API section

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/api.py]
            docstring_style: google
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            signature_crossrefs: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            line_length: 90

nav:
  - Tutorial: tutorial.md
  - How to:
      - Who comes: how-to/who-comes.md
      - Who goes first: how-to/who-goes-first.md
      - Who serves whom: how-to/who-serves-whom.md
      - Who leaves: how-to/who-leaves.md
      - Staff: how-to/staff.md
      - Figures by period: how-to/periods.md
      - Subclassing: how-to/subclassing.md
      - Components: how-to/components.md
      - Formulas: how-to/formulas.md
      - Fitting: how-to/fitting.md
  - Reference:
      - Results: reference/results.md
      - Logs: reference/logs.md
      - Limits: reference/limits.md
  - Background:
      - Rules of a run: background/rules.md
      - Coming from SimPy or Ciw: background/coming-from.md
