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
  omitted_files: warn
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
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - From a log to a report: how-to/log-to-report.md
      - Coming from SimPy or Ciw: background/coming-from.md
  - Model a station:
      - Who comes: how-to/who-comes.md
      - Who goes first: how-to/who-goes-first.md
      - Who serves whom: how-to/who-serves-whom.md
      - Who leaves: how-to/who-leaves.md
      - Shifts, breakdowns and sharing: how-to/shifts.md
      - Figures by period: how-to/periods.md
  - Model a network:
      - Networks: how-to/networks.md
      - Plans: how-to/plans.md
      - Views: how-to/views.md
  - Get an answer:
      - Studies: how-to/studies.md
      - Comparing models: how-to/compare.md
      - Staffing: how-to/staffing.md
      - Formulas: how-to/formulas.md
      - More cores: how-to/parallel.md
  - Data in and out:
      - Fitting: how-to/fitting.md
      - Model files: how-to/model-files.md
      - Plots: how-to/plots.md
      - Reports: how-to/reports.md
  - Look into a run:
      - Observers: how-to/observers.md
      - Pause, branch and save: how-to/run-control.md
      - What was chosen: how-to/explain.md
  - Extend:
      - Subclassing: how-to/subclassing.md
      - Components alone: how-to/components.md
      - Signals: how-to/signals.md
      - Automata: how-to/automata.md
      - Continuous state: how-to/continuous.md
      - Testing your models: how-to/testing.md
  - Reference:
      - Results: reference/results.md
      - Command line: reference/command-line.md
      - Logs: reference/logs.md
      - Model file format: reference/model-files.md
      - Checkpoints: reference/checkpoints.md
      - Limits: reference/limits.md
  - Background:
      - Rules of a run: background/rules.md
      - Architecture: background/architecture.md
      - Validation: background/validation.md
      - Speed: background/speed.md
