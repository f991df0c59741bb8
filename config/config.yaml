# A pooled experiment. Paths start from the folder in which you run the workflow.
#
# Before the bench: put your samples' names into config/samples.tsv and run. That writes the design,
# the robot files and a report that explains them.

assay: dapseq # or chipseq, chipseq-broad, cutandtag, or your own preset's .yaml file

design:
  # Or a count, such as 24. In the sheet, give one `family` to factors that may share sites.
  samples: config/samples.tsv
  method: robust # shows swapped tubes and survives a failed pool; auto takes fewer pools
  max_positives: 1 # the most samples at one site that are guaranteed to be told apart
  # prevalence: 0.01 # instead of max_positives: the share of samples that bind one site
  # file: design.csv # instead of all the above: a design that you already have

robot:
  formats: [biomek, hamilton]
  volume_ul: 5

# After sequencing: give every pool of results/design/design.csv a row in config/libraries.tsv,
# remove the # from the lines below, and run again.

# libraries: config/libraries.tsv
# reference:
#   fasta: genome.fa.gz
#   annotation: genes.gff3 # optional: finds each sample's target genes

align:
  trim_adapters: auto # trims a lane if its reads run into adapter
  # aligner: minimap2 # several times faster than the default, bowtie2

decode:
  method: likelihood # or threshold, the paper's lookup of yes/no patterns
  min_probability: 0.9 # an event less sure than this is marked, and given to no sample
