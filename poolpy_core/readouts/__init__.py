"""From pool readouts to positive samples, for any design."""

from .decoding import decode

__all__ = ["decode"]
