"""From the user's FASTA to the one that every later step reads."""
