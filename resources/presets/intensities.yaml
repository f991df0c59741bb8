# Continuous values: proteomics, metabolomics, imaging, normalised expression. Set intensities.table.
signal: intensities
