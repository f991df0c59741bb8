"""The robust design for peaks.

Every sample is in equally many pools, two or more. So no code lies within another, and the codes
stay distinct when a pool fails. No swap of two pools merely exchanges samples.

Sites are shared more often the more factors there are. The codes are therefore triples that share
at most one pool, which also identifies any two factors at one site. With few factors that would
save too few libraries, so a search spreads the codes over fewer pools.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, count
from math import comb

import numpy as np

from ..bench_limits import cut_to_size
from ..code import Code, Words, smallest
from ..draws import uniform
from ..request import Request
from ..swaps import swaps
from . import constant_weight, steiner

_POOLS_PER_TEN_SAMPLES = 7
_MIN_POOLS_FOR_TRIPLES = 7
_MAX_SEARCHED_SAMPLES = 2_000
# The search builds each code from this many of the emptiest pools.
_CANDIDATE_POOLS = 12
# A small design gets further passes and attempts, up to about this many placements of a code.
_MAX_PASSES, _PLACEMENTS = 3, 400
_SHARED_POOL_COST, _EQUAL_CODE_COST = 4, 10**9


def build(request: Request) -> Code | None:
    if request.weight_limit < 2:
        return None
    if request.weight_for(1) > 3:
        return constant_weight.build(request)
    packing = _triple_packing(request) if request.weight_limit > 2 else None
    if request.weight_for(1) == 3:
        return packing
    affordable = _affordable_pools(request)
    if packing and packing.pools <= affordable:
        return packing
    if request.samples > _MAX_SEARCHED_SAMPLES:
        return None
    has_triples = packing and affordable >= _MIN_POOLS_FOR_TRIPLES
    weight = 3 if has_triples and request.fewest_pools(3) <= affordable else 2
    pools = min(affordable, _pools_for_triples(request.samples))
    for size in count(max(pools, request.fewest_pools(weight))):
        code = spread_code(request.samples, size, weight)
        if code and code.largest_pool <= request.pool_size_limit:
            return code
    return None


def roomier_codes(request: Request, code: Code) -> Iterator[Code]:
    """Other robust codes, which leave more room to keep families apart and may have spare words.

    They have up to a quarter more pools than `code`, and still save enough libraries.
    """
    most = max(min(code.pools + code.pools // 4, _affordable_pools(request)), code.pools)
    pools = code.pools
    for samples in range(request.samples + 1, 2 * request.samples, 1 + request.samples // 24):
        larger = build(replace(request, samples=samples))
        if larger is None or larger.pools > most:
            break
        if larger.pools > pools:
            pools = larger.pools
            yield larger
    if code.distance < 3 and code.weight > 2 and request.weight_for(1) == 2:
        lighter = spread_code(request.samples, code.pools, 2)
        yield from [lighter] if lighter else []


def _affordable_pools(request: Request) -> int:
    return -(-request.samples * _POOLS_PER_TEN_SAMPLES // 10)


def _pools_for_triples(samples: int) -> int:
    """The fewest points of a Steiner triple system with a triple for every sample."""
    return next(n for n in count(7, 2) if n % 6 != 5 and comb(n, 2) >= 3 * samples)


def _triple_packing(request: Request) -> Code | None:
    pairs = replace(request, max_positives=2, pool_errors=0, max_pools_per_sample=3)
    points = _pools_for_triples(request.samples)
    points += (1 - points) % 6
    skolem = Code(_skolem_system(points), f"S(2,3,{points})", self_checking=True)
    code = smallest([cut_to_size(skolem, pairs), steiner.build(pairs)])
    return code and replace(code, distance=request.distance_of(3, 1))


def _skolem_system(points: int) -> Words:
    """Skolem's triple system, for 6n + 1 points. The steiner method has those for 6n + 3."""
    half, third = points // 6, points // 3
    one, other = np.triu_indices(third, 1)
    total = (one + other) % third
    middle = total // 2 + half * (total % 2)
    low = np.arange(half)
    triples = [np.column_stack([low, low + third, low + 2 * third])]
    for level in range(3):
        here, above = level * third, (level + 1) % 3 * third
        triples.append(np.column_stack([low + half + here, low + above, np.full(half, points - 1)]))
        triples.append(np.column_stack([one + here, other + here, middle + above]))
    return np.concatenate(triples).astype(np.int32)


@lru_cache(maxsize=32)
def spread_code(samples: int, pools: int, weight: int) -> Code | None:
    """Distinct codes of one weight in even pools, whose least visible swap breaks the most codes.

    None if no attempt makes every swap visible. All costs are integers, so every machine agrees.
    """
    if comb(pools, weight) < samples:
        return None
    best = None
    for attempt in range(1 + _PLACEMENTS // (_MAX_PASSES * max(samples, 8))):
        words = _spread_words(samples, pools, weight, attempt)
        if len(np.unique(words, axis=0)) < samples:
            continue
        effects = swaps(words)
        rank = (
            np.bincount(words.ravel()).max(),
            -effects.broken.min(initial=samples),
            (effects.exchanged**2).sum(),
        )
        if effects.broken.all() and (best is None or rank < best[0]):
            best = rank, words
    if best is None:
        return None
    words = np.unique(best[1], axis=0)
    return Code(words, f"{weight} pools a sample", distance=2, self_checking=True)


def _spread_words(samples: int, pools: int, weight: int, attempt: int) -> Words:
    """Give each sample in turn its cheapest code, given the others, and go round again.

    A code costs the pools that it shares. Two codes that differ in one pool each are exchanged by
    one swap, and cost more for each other pair that the same swap exchanges.
    """
    choices = np.array(list(combinations(range(min(pools, _CANDIDATE_POOLS)), weight)))
    cells = np.zeros((samples, pools), np.int8)
    words = np.zeros((samples, weight), np.int32)
    sizes = np.zeros(pools, np.int64)
    exchanged = np.zeros((pools, pools), np.int64)

    def neighbours(codes: Words) -> tuple[np.ndarray, np.ndarray, tuple[np.ndarray, np.ndarray]]:
        """The overlaps, and for each placed code one swap away: which of `codes`, and the swap."""
        shared = cells[:, codes]
        overlaps = shared.sum(axis=2)
        placed, which = np.nonzero(overlaps == weight - 1)
        common = (shared[placed, which] * codes[which]).sum(axis=1)
        swap = codes[which].sum(axis=1) - common, words[placed].sum(axis=1) - common
        return overlaps, which, swap

    def tally(sample: int, change: int) -> None:
        cells[sample] = 0
        one, other = neighbours(words[[sample]])[2]
        np.add.at(exchanged, (np.append(one, other), np.append(other, one)), change)
        sizes[words[sample]] += change
        cells[sample, words[sample]] = change > 0

    passes = min(1 + _PLACEMENTS // samples, _MAX_PASSES)
    for step, ties in enumerate(uniform((passes * samples, pools), attempt, stream=0)):
        sample = step % samples
        if step >= samples:
            tally(sample, -1)
        codes = np.lexsort((ties, sizes))[choices].astype(np.int32)
        overlaps, which, swap = neighbours(codes)
        costs = _SHARED_POOL_COST * overlaps.sum(axis=0)
        costs += _EQUAL_CODE_COST * (overlaps == weight).any(axis=0)
        np.add.at(costs, which, 1 + exchanged[swap])
        words[sample] = np.sort(codes[costs.argmin()])
        tally(sample, 1)
    return words
