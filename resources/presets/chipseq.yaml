# ChIP-seq of factors that bind at points, against input DNA.
align:
  max_insert: 1000 # Sonicated chromatin has a long tail.
  trim_adapters: true
