# The pooled DAP-seq of Talamanca and Trouillon (arXiv:2509.03481): ten E. coli transcription
# factors in four pools. design.csv is their design, and table_s3.tsv holds their Table S3.
#
# THE PAPER'S READS HAVE NOT BEEN RUN THROUGH THIS WORKFLOW, and libraries.tsv holds no accessions.
# As it stands, this project writes the design and robot files. To analyse the reads:
#
#   1. List them:  poolpy runs PRJNA1425967
#   2. Put each run's accession into libraries.tsv. Add or remove rows to match the runs.
#   3. Remove the # before `libraries` below, and run again.

assay: dapseq # Bowtie2's defaults, duplicates removed, MACS3 against the controls, 2-fold or more

design:
  file: design.csv

# libraries: libraries.tsv

reference:
  accession: U00096.3
  # Download TF-RISet.tsv from RegulonDB, whose licence does not let it be passed on.
  # known_sites: TF-RISet.tsv

align:
  shortcut: false # plain Bowtie2 for every pair, as in the paper

decode:
  method: threshold # the paper's decoder
  compare: true # and the likelihood decoder beside it

analysis:
  published_sites: table_s3.tsv
