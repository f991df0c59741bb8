"""Pooled assays other than peaks from reads: counts, regions, tracks, and runs of many batches."""
