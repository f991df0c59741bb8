"""The report's plots, as small SVG files in which text stays text."""
