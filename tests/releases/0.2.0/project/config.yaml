# A SIMULATED experiment: no sequence, read or site here is real.
simulated: true

design:
  file: design.csv
  next_round: 1

libraries: libraries.tsv

reference:
  fasta: genome.fa
  annotation: genes.gff3
  known_sites: known_sites.bed

decode:
  compare: true

robot:
  formats: [epmotion-epblue, hamilton]
  volume_ul: 5

analysis:
  multiqc: false
