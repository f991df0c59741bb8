"""The one page that tells a biologist what a run found, and how far to trust it."""
