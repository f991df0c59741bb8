# A SIMULATED experiment: no sequence, read or site here is real.
simulated: true

design:
  file: design.csv

libraries: libraries.tsv

reference:
  fasta: genome.fa
  annotation: genes.gff3
  known_sites: known_sites.bed

robot:
  formats: [biomek, hamilton]
  volume_ul: 5

analysis:
  multiqc: false
