"""From pool readouts to positive samples, for any design. See docs/readouts.md."""

from .calling.pool_calls import VALUES, Readouts, call_pools
from .decoding.results import Decoding, decode
from .decoding.rounds import RETEST_RULES
from .from_files import Outcome, decode_files
from .parsing.readout_file import read_readouts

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
