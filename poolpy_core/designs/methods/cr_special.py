"""The designs of Eppstein, Goodrich and Hirschberg (2007) for two and for three positives."""

from itertools import combinations

import numpy as np

from ..arithmetic import digit_count, digits
from ..code import NO_POOL, Code, layered
from ..request import Request

NEEDS = "2 or 3 maximum positives and no pool errors"


def build(request: Request) -> Code | None:
    if request.pool_errors or request.max_positives not in (2, 3):
        return None
    base = 3 if request.max_positives == 2 else 2
    length = max(digit_count(request.samples, base), 4 - base)
    places = digits(request.samples, [base] * length)
    pairs = combinations(places, 2)
    if base == 3:
        layers = [*places, *(np.where(one == other, 0, NO_POOL) for one, other in pairs)]
    elif length * (length - 1) // 2 <= request.weight_limit:
        layers = [(2 * one + other).astype(np.int32) for one, other in pairs]
    else:
        return None
    return Code(layered(layers), f"{length} digits in base {base}", distance=1)
