"""The Chinese remainder sieve (Eppstein, Goodrich and Hirschberg 2007), with the first primes.

Each modulus is a layer, with a pool for each remainder. A sample that hid behind D others would
differ from them by numbers whose product every modulus divides, and that product is too small.
"""

import math
from itertools import islice

import numpy as np

from ..arithmetic import primes
from ..code import Code, layered
from ..request import Request


def build(request: Request) -> Code | None:
    return sieve(first_primes(request), request)


def first_primes(request: Request) -> list[int]:
    """Successive primes, large enough for the pool size limit, whose product is large enough."""
    moduli: list[int] = []
    supply = primes(request.fewest_pools(1))
    while not moduli or math.prod(moduli) < request.samples**request.max_positives:
        moduli.append(next(supply))
    return moduli


def sieve(moduli: list[int], request: Request) -> Code | None:
    """Two larger moduli for each wrong pool keep the product large enough without any two."""
    moduli = [*sorted(moduli), *islice(primes(max(moduli) + 1), 2 * request.pool_errors)]
    if len(moduli) > request.weight_limit:
        return None
    words = layered(np.arange(request.samples) % modulus for modulus in moduli)
    shown = moduli if len(moduli) <= 8 else [*moduli[:3], "...", moduli[-1]]
    return Code(words, "moduli " + " ".join(map(str, shown)), request.distance, self_checking=True)
