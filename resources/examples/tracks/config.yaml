# SIMULATED coverage of six factors in four pools. truth.tsv lists their sites.
simulated: true
assay: tracks

design:
  file: design.csv

# Its `track` column names a bigWig or bedGraph file.
libraries: libraries.tsv

reference:
  fasta: genome.fa

tracks:
  values: coverage # or difference, if a control was subtracted, or log2_ratio
  fragment_length: 280
