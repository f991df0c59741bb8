"""The Chinese remainder sieve and its relatives (Eppstein, Goodrich and Hirschberg 2007).

Each modulus is a layer, with a pool for each remainder. A sample that hid behind D others would
differ from them by numbers whose product every modulus divides, and that product is too small.
"""

import math
from itertools import combinations, islice

import numpy as np

from ..arithmetic import digit_count, digits, primes
from ..code import NO_POOL, Code, layered
from ..request import Request

_Option = tuple[int, int, tuple[int, ...]]  # The sum, the product and the moduli.
SPECIAL_NEEDS = "2 or 3 maximum positives and no pool errors"


def build(request: Request) -> Code | None:
    """The sieve with the first primes."""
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


def build_backtrack(request: Request) -> Code | None:
    """The sieve with the prime powers that have the smallest sum."""
    plain = first_primes(request)
    if len(plain) > 2 * request.weight_limit:
        return None
    needed = request.samples**request.max_positives
    choices = _powers_between(request.fewest_pools(1), plain[-1])
    still_possible = math.prod(powers[-1] for powers in choices)
    options: list[_Option] = [(0, 1, ())]
    for powers in choices:
        still_possible //= powers[-1]
        options += [
            (total + power, product * power, (*moduli, power))
            for total, product, moduli in options
            for power in powers
        ]
        options = _unbeaten([option for option in options if option[1] * still_possible >= needed])
    return sieve(list(options[0][2] or plain), request)


def _powers_between(least: int, most: int) -> list[list[int]]:
    """For each prime, its powers in the range."""
    choices = []
    for prime in primes():
        if prime > most:
            break
        powers = [prime**exponent for exponent in range(1, digit_count(most + 1, prime))]
        choices.append([power for power in powers if power >= least])
    return [powers for powers in choices if powers]


def _unbeaten(options: list[_Option]) -> list[_Option]:
    """By rising sum, those whose product no cheaper option reaches."""
    kept: list[_Option] = []
    for option in sorted(options, key=lambda option: (option[0], -option[1])):
        if not kept or option[1] > kept[-1][1]:
            kept.append(option)
    return kept


def build_special(request: Request) -> Code | None:
    """The designs for two and for three positives, from digits in base 3 and base 2."""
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
