# SIMULATED fragments of two batches, each of six factors in four pools. truth.tsv lists their sites.
simulated: true

design:
  # Both files have pools P1 to P4, which become may_P1 and june_P1 and so on.
  file: [may.csv, june.csv]

# Its `batch` column says which control goes with which pools.
libraries: libraries.tsv

reference:
  fasta: genome.fa
