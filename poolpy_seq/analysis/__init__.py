"""What is made of the decoded events: comparisons, known sites, motifs, genes and tracks."""
