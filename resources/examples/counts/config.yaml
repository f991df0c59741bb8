# SIMULATED RNA-seq of six compounds in four pools. truth.tsv lists the genes that each induces.
simulated: true
assay: counts

design:
  file: design.csv

# Its `library` column names the table's columns.
libraries: libraries.tsv

counts:
  table: counts.tsv # raw counts; featureCounts' output can be given as it is
  direction: gain # or loss, as in a drop-out screen, or both
