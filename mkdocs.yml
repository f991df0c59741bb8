site_name: poolpy-workflow
site_description: Design, pipette and decode pooled experiments
strict: true
# So that the built pages also work from a folder, without a server.
use_directory_urls: false
exclude_docs: /site/*.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # It would be loaded from another host.
  navigation_depth: 2
extra_css: [docs/site/style.css]

hooks: [docs/site/hooks.py]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            heading_level: 2
            members_order: __all__
            merge_init_into_class: true
            show_root_heading: true
            show_source: false

nav:
  - Home: README.md
  - Tutorials:
      - docs/tutorial-dapseq.md
      - docs/tutorial-screen.md
  - At the bench:
      - docs/designs.md
      - docs/simulation.md
      - docs/robots.md
      - docs/readouts.md
      - docs/app.md
  - The workflow:
      - docs/workflow.md
      - docs/cluster.md
      - docs/references.md
      - docs/reads.md
      - docs/decoding.md
      - docs/analysis.md
      - docs/assays.md
      - docs/rounds.md
      - docs/extending.md
  - Help:
      - docs/troubleshooting.md
      - docs/glossary.md
  - Reference:
      - config/README.md
      - docs/outputs.md
      - docs/files.md
      - docs/api.md
      - docs/model.md
      - docs/validation.md
  - Project:
      - CHANGELOG.md
      - CONTRIBUTING.md
