"""The Chinese remainder sieve with prime powers, chosen to have the smallest sum."""

import math

from ..arithmetic import digit_count, primes
from ..code import Code
from ..request import Request
from .chinese_remainder import first_primes, sieve

_Option = tuple[int, int, tuple[int, ...]]  # The sum, the product and the moduli.


def build(request: Request) -> Code | None:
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
