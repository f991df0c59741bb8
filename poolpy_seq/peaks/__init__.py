"""Peak calling, and narrowPeak files."""
