# Given regions, counted from the alignments. Set regions.bed.
signal: regions
