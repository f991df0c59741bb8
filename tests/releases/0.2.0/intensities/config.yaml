# SIMULATED proteomics of 12 drugs in 9 pools. truth.tsv lists the proteins that each one raises.
simulated: true
assay: intensities

design:
  file: design.csv

# The library P1 is the table's column "LFQ intensity P1".
libraries: libraries.tsv

intensities:
  table: proteinGroups.txt # as MaxQuant or DIA-NN wrote it, or any table of features by libraries
  direction: gain # or loss, or both
