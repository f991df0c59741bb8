"""Ways to make a code meet the bench's limits that keep everything it guarantees."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .code import NO_POOL, Code, Words, even_sizes, pool_sizes, side_by_side, smallest
from .request import Request

Builder = Callable[[Request], Code | None]


def within_limits(build: Builder, request: Request) -> Code | None:
    """A method's code within the limits: as it is, with pools split, or in smaller blocks."""
    code = build(request)
    if code is not None and _fits(code, request):
        return code
    if request.max_pool_size is None and request.max_pools_per_sample is None:
        return None
    split = code and with_split_pools(code, request)
    options = [split, _in_blocks(build, request)]
    return smallest(option for option in options if option and _fits(option, request))


def with_split_pools(code: Code, request: Request) -> Code:
    """Replace each pool that is too large by several. Its result can be read from theirs."""
    parts = -(-code.pool_sizes // request.pool_size_limit)
    if parts.max() == 1:
        return code
    flat = code.words.ravel()
    cells = np.argsort(flat, kind="stable")[np.count_nonzero(flat == NO_POOL) :]
    pool = flat[cells]
    place = np.arange(len(cells)) - np.searchsorted(pool, pool)
    split = flat.copy()
    split[cells] = (np.cumsum(parts) - parts)[pool] + place * parts[pool] // code.pool_sizes[pool]
    variant = ", ".join(filter(None, [code.variant, "pools split"]))
    return replace(code, words=split.reshape(code.words.shape), variant=variant)


def cut_to_size(code: Code, request: Request) -> Code:
    """From a code with words to spare, the request's samples in as few pools as can be found."""
    if request.max_pool_size is None:
        return replace(code, words=_shortened(code.words, request.samples, 0)[: request.samples])
    # Pools seldom fill evenly to the brim, and a few more of them cost less than splitting.
    fewest = request.fewest_pools(code.weight)
    tried = []
    for pools in (fewest, fewest + 1, fewest + 2 + fewest // 16):
        words = _thinned(_shortened(code.words, request.samples, pools), request.samples)
        cut = replace(code, words=words)
        tried.append(with_split_pools(cut, request))
        if tried[-1] is cut or cut.pools != pools:
            break
    return min(tried, key=lambda option: option.pools)


def _shortened(words: Words, samples: int, fewest_pools: int) -> Words:
    """Give up the smallest pool, and the words in it, for as long as enough words are left."""
    flat = words.ravel()
    sizes = pool_sizes(words)
    ends = np.cumsum(sizes)
    starts = ends - sizes
    by_pool = np.argsort(flat.astype(np.min_scalar_type(len(sizes))), kind="stable")
    kept = np.ones(len(words), np.bool_)
    spare = len(words) - samples
    while np.count_nonzero(sizes) > fewest_pools:
        pool = np.argmin(np.where(sizes > 0, sizes, len(words) + 1))
        if sizes[pool] > spare:
            break
        rows = by_pool[starts[pool] : ends[pool]] // words.shape[1]
        rows = rows[kept[rows]]
        kept[rows] = False
        spare -= len(rows)
        sizes -= np.bincount(words[rows].ravel(), minlength=len(sizes))
    return words[kept]


def _thinned(words: Words, count: int) -> Words:
    """Drop spare words from the fullest pools, a few at a time."""
    rounds = 2 + 200_000 // words.size
    while (spare := len(words) - count) > 0:
        crowding = (pool_sizes(words) ** 2)[words].sum(axis=1)
        dropped = np.argsort(-crowding, kind="stable")[: -(-spare // rounds)]
        words = np.delete(words, dropped, axis=0)
    return words


def _fits(code: Code, request: Request) -> bool:
    return code.largest_pool <= request.pool_size_limit and code.weight <= request.weight_limit


def _in_blocks(build: Builder, request: Request) -> Code | None:
    """The fewest equal blocks that fit, found by bisection. Each allows for all the positives."""

    def blocks(count: int) -> list[Code] | None:
        codes = []
        for size, copies in even_sizes(request.samples, count).items():
            code = build(replace(request, samples=size))
            if code is None or not _fits(code, request):
                return None
            codes += [code] * copies
        return codes

    most = request.samples // (request.max_positives + 1)
    too_few, enough = 1, 2
    while enough <= most and not (found := blocks(enough)):
        too_few, enough = enough, 2 * enough
    if enough > most or not found:
        return None
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if fewer := blocks(middle):
            enough, found = middle, fewer
        else:
            too_few = middle
    variant = ", ".join(filter(None, [found[0].variant, f"in {enough} blocks"]))
    return replace(side_by_side(found), variant=variant)
