# Any table of features by libraries: RNA-seq, barcodes, amplicons. Set counts.table.
signal: counts
