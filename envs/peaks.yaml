channels:
  - conda-forge
  - bioconda
dependencies:
  - python=3.12
  - numpy=2.2
  - pandas=2.2
  - macs3=3.0.4
  - scipy=1.15
  - pybigtools=0.2.4
  - xopen=2.0
  - python-calamine=0.6
