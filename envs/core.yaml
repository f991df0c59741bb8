channels:
  - conda-forge
  - bioconda
dependencies:
  - python=3.12
  - numpy=2.2
  - pandas=2.2
  - python-calamine=0.6
  - pyyaml=6.0
  - jinja2=3.1
  - jsonschema=4.23
