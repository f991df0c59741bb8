channels:
  - conda-forge
  - bioconda
dependencies:
  - python=3.12
  - numpy=2.2
  - pandas=2.2
  - bowtie2=2.5.5
  - minimap2=2.30
  - samtools=1.24
  - pysam=0.24
  - dnaio=1.2
  - xopen=2.0
  - cutadapt=5.1
  - python-calamine=0.6
