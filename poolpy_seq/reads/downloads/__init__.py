"""Fetching reads and references from the public archives. Nothing else uses the network."""
