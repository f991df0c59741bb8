"""Decoding counts by likelihood: which samples explain each event, and how surely."""

from .decoder import Decoded, decode_counts
from .signal import Signal

__all__ = ["Decoded", "Signal", "decode_counts"]
