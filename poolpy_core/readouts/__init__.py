"""From pool readouts to positive samples, for any design. See docs/readouts.md."""

from .decoding import Decoding, decode
from .files import Outcome, decode_files
from .pool_calls import VALUES, Readouts, call_pools
from .reading import read_readouts
from .rounds import RETEST_RULES

__all__ = [
    "RETEST_RULES",
    "VALUES",
    "Decoding",
    "Outcome",
    "Readouts",
    "call_pools",
    "decode",
    "decode_files",
    "read_readouts",
]
