"""The shifted transversal design (Thierry-Mieg 2006): polynomials over a prime field."""

import math

from ..arithmetic import digit_count, primes, root
from ..bench_limits import with_split_pools
from ..code import Code, smallest
from ..request import Request
from .reed_solomon import polynomial_words


def build(request: Request) -> Code | None:
    candidates = set()
    for terms in range(2, request.samples.bit_length() + 2):
        least = max(root(request.samples, terms), request.weight_for(terms - 1) - 1)
        candidates.add(next(primes(least)))
        candidates.add(next(primes(max(least, request.fewest_pools(1)))))
    options = [
        (_pools_at_most(prime, request), prime)
        for prime in candidates
        if _layers(prime, request) <= min(prime + 1, request.weight_limit)
    ]
    return smallest(_code(prime, request) for _, prime in sorted(options)[:3])


def _overlap(prime: int, request: Request) -> int:
    return max(digit_count(request.samples, prime) - 1, 1)


def _layers(prime: int, request: Request) -> int:
    return request.weight_for(_overlap(prime, request))


def _pools_at_most(prime: int, request: Request) -> int:
    return _layers(prime, request) * prime * math.ceil(request.fewest_pools(1) / prime)


def _code(prime: int, request: Request) -> Code:
    overlap, layers = _overlap(prime, request), _layers(prime, request)
    words = polynomial_words(request.samples, prime, overlap + 1, range(layers))
    distance = request.distance_of(layers, overlap)
    code = Code(words, f"q = {prime}, {layers} layers", distance, self_checking=True)
    return with_split_pools(code, request)
