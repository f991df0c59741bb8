# SIMULATED fragments of six factors in four pools. truth.tsv lists their sites.
simulated: true
assay: regions

design:
  file: design.csv

# Reads, BAM files or fragments, as for peaks.
libraries: libraries.tsv

reference:
  fasta: genome.fa

regions:
  bed: regions.bed # contig, start, end and an optional name
  direction: gain # or loss
