"""From reads, BAM, BED or tracks to each library's fragments."""
