# ChIP-seq of histone marks and proteins that cover domains, against input DNA.
assay: chipseq
peaks:
  broad: true
  min_fold_enrichment: 1.5 # A domain spreads its reads thinly.
