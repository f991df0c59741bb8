"""The reference genome, and files of intervals on it."""
