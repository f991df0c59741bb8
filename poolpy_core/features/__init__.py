"""Count and intensity tables, which need no genome."""
