channels:
  - conda-forge
  - bioconda
dependencies:
  - python=3.12
  - numpy=2.2
  - pandas=2.2
  - scipy=1.15
  - pybedtools=0.12.0
  - bedtools=2.31.1
  - pyyaml=6.0
  - jinja2=3.1
  - pysam=0.24.0
  - pybigtools=0.2.4
  - python-calamine=0.6
  - xopen=2.0
  - samtools=1.24
