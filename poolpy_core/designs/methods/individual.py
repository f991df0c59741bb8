"""No pooling: each sample is tested alone, often enough to outvote wrong results."""

import numpy as np

from ..code import Code
from ..request import Request


def build(request: Request) -> Code | None:
    repeats = request.distance
    if repeats > request.weight_limit:
        return None
    words = np.arange(request.samples * repeats, dtype=np.int32).reshape(-1, repeats)
    variant = f"{repeats} repeats" if repeats > 1 else ""
    return Code(words, variant, distance=repeats, self_checking=True)
