"""Every script imports this first: it finds our packages, which no conda environment holds."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from poolpy_seq.engine.jobs import running

__all__ = ["running"]
