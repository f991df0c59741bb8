# CUT&Tag, with an IgG control if there is one.
align:
  max_insert: 700 # A ladder of up to four nucleosomes.
  trim_adapters: true # Many inserts are shorter than a read.
  keep_duplicates: true # Tn5 cuts near its antibody, so equal fragments are often independent.
