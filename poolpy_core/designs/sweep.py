"""The comparison over ranges of samples and positives."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import pandas as pd

from ..errors import InputError
from ..limits import MAX_SAMPLES
from .choice import choose_design
from .request import MAX_POSITIVES

MAX_SWEEP_POINTS = 1_000


def sweep(samples: Iterable[int], max_positives: Iterable[int], **settings: Any) -> pd.DataFrame:
    """`choose_design`'s comparison for each pair in which the positives are not the more.

    The columns `samples` and `max_positives` come first. `settings` go to `choose_design`.
    """
    sizes, maximums = (
        sorted(set(islice(values, MAX_SWEEP_POINTS + 1))) for values in (samples, max_positives)
    )
    if len(sizes) * len(maximums) > MAX_SWEEP_POINTS:
        raise InputError(f"a sweep has at most {MAX_SWEEP_POINTS:,} points. Take larger steps.")
    pairs = [(size, most) for size in sizes for most in maximums if most <= size]
    if not pairs or sizes[0] < 1 or sizes[-1] > MAX_SAMPLES or maximums[-1] > MAX_POSITIVES:
        raise InputError(
            f"a sweep takes from 1 to {MAX_SAMPLES:,} samples, and up to {MAX_POSITIVES} positives "
            "but no more than samples. Change the ranges."
        )
    tables = {
        (size, most): choose_design(size, max_positives=most, **settings).comparison
        for size, most in pairs
    }
    keys = ["samples", "max_positives"]
    return pd.concat(tables, names=keys).reset_index(keys).reset_index(drop=True)
