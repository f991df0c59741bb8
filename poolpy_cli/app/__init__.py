"""The browser app: forms in front of the commands' own options and the core's own functions."""
