"""Plan, compare, build and check pooling designs. See docs/designs.md."""

from .choice import Choice, choose_design, sweep
from .comparison import OBJECTIVES
from .components import Batch, batches
from .families import read_families
from .guarantees import Guarantee, check_table, describe, guarantee
from .methods.adaptive import split_pool
from .options import METHODS
from .sample_names import read_samples

__all__ = [
    "METHODS",
    "OBJECTIVES",
    "Batch",
    "Choice",
    "Guarantee",
    "batches",
    "check_table",
    "choose_design",
    "describe",
    "guarantee",
    "read_families",
    "read_samples",
    "split_pool",
    "sweep",
]
