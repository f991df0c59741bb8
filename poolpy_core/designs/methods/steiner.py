"""Steiner systems and packings: words of one weight that share few pools, shortened to size."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, count

import numpy as np

from ..arithmetic import Field, digits, field_orders
from ..bench_limits import cut_to_size
from ..code import Code, Words, smallest
from ..request import Request
from .catalogue import stored_codes

# Past these, Reed-Solomon codes do about as well, and are quicker to build.
_LARGEST_PLANE = 23
_LARGEST_TRIPLE_SYSTEM = 1_000
_MAX_GREEDY_TRANSFERS = 30_000
_GREEDY_ATTEMPTS = 8


@lru_cache(maxsize=2)
def build(request: Request) -> Code | None:
    codes = []
    for name, words, overlap in _systems(request):
        weight = request.weight_for(overlap)
        if weight <= min(words.shape[1], request.weight_limit):
            distance = request.distance_of(weight, overlap)
            code = Code(_punctured(words, weight), name, distance, self_checking=True)
            codes.append(cut_to_size(code, request))
    return smallest([*codes, _greedy_packing(request)])


def _systems(request: Request) -> Iterator[tuple[str, Words, int]]:
    """The smallest of each family that has enough words: its name, words and overlap."""
    samples = request.samples
    if request.weight_for(1) <= 3:
        points = next(points for points in count(9, 6) if points * (points - 1) >= 6 * samples)
        if points <= _LARGEST_TRIPLE_SYSTEM:
            yield f"S(2,3,{points})", _triple_system(points), 1
    order = next(q for q in field_orders(request.weight_for(1)) if q * q + q >= samples)
    if order <= _LARGEST_PLANE:
        yield f"S(2,{order},{order**2})", _affine_plane(order), 1
    order = next(q for q in field_orders(request.weight_for(2) - 1) if q**3 + q >= samples)
    if order <= _LARGEST_PLANE:
        yield f"S(3,{order + 1},{order**2 + 1})", _inversive_plane(order), 2
    for overlap in (1, 2, 3):
        weight = request.weight_for(overlap)
        for stored in stored_codes("packing", overlap, range(weight, weight + 2), request):
            yield stored.name, stored.words, overlap


def _punctured(words: Words, weight: int) -> Words:
    """Lighten the words to `weight`, emptying the last pools and relieving the rest evenly."""
    spare = words.shape[1] - weight
    if not spare:
        return words
    turn = (np.arange(len(words))[:, None] + np.arange(words.shape[1])) % words.shape[1]
    order = np.argsort(np.where(words > words.max() - spare, words.shape[1], turn), kind="stable")
    return np.take_along_axis(words, order[:, :weight], axis=1)


def _triple_system(points: int) -> Words:
    """Bose's construction, for three times an odd number of points."""
    third = points // 3
    one, other = np.array(list(combinations(range(third), 2))).T
    middle = (one + other) * ((third + 1) // 2) % third
    triples = [np.arange(points).reshape(3, third).T]
    for level in range(3):
        here, above = level * third, (level + 1) % 3 * third
        triples.append(np.column_stack([one + here, other + here, middle + above]))
    return np.concatenate(triples).astype(np.int32)


def _affine_plane(order: int) -> Words:
    """The lines of the plane over GF(order)."""
    field = Field(order)
    x, y = digits(order**2, [order, order])
    directions = [x, *(field.add(y, field.multiply(slope, x)) for slope in range(order))]
    return np.argsort(directions, kind="stable").reshape(-1, order).astype(np.int32)


@lru_cache(maxsize=8)
def _inversive_plane(order: int) -> Words:
    """The circles of the plane over GF(order), and its lines closed by a point at infinity."""
    field = Field(order)
    x, y = digits(order**2, [order, order])
    mixed = field.multiply(x, field.add(x, y))
    norms = (field.add(mixed, field.multiply(c, field.multiply(y, y))) for c in range(order))
    norm = next(norm for norm in norms if norm[1:].all())
    around_origin = np.argsort(norm, kind="stable")[1:].reshape(-1, order + 1)
    moved = field.add(x[:, None], x) + order * field.add(y[:, None], y)
    circles = moved[:, around_origin].reshape(-1, order + 1)
    lines = np.pad(_affine_plane(order), [(0, 0), (0, 1)], constant_values=order**2)
    return np.concatenate([circles, lines]).astype(np.int32)


def _greedy_packing(request: Request) -> Code | None:
    """Words that share one pool at most, for when the size limit sets the number of pools."""
    weight = request.weight_for(1)
    pools = request.fewest_pools(weight)
    is_roomy = request.pool_size_limit * (weight - 1) < pools
    if (
        not is_roomy
        or weight > request.weight_limit
        or request.samples * weight > _MAX_GREEDY_TRANSFERS
    ):
        return None
    for _ in range(_GREEDY_ATTEMPTS):
        if (words := _filled(request, pools, weight)) is not None:
            distance = request.distance_of(weight, 1)
            return Code(words, "greedy packing", distance, self_checking=True)
        pools += 1 + pools // 50
    return None


def _filled(request: Request, pools: int, weight: int) -> Words | None:
    """Give each sample the emptiest pools that no earlier sample has joined."""
    # Sets of pools are the bits of integers. The first of `by_size` holds the emptiest.
    by_size = [(1 << pools) - 1] + [0] * request.pool_size_limit
    partners = [1 << pool for pool in range(pools)]
    words = []
    for _ in range(request.samples):
        word: list[int] = []
        chosen = blocked = size = 0
        while len(word) < weight:
            if size == len(by_size) - 1:
                return None
            if free := by_size[size] & ~blocked:
                lowest = free & -free
                by_size[size] ^= lowest
                by_size[size + 1] |= lowest
                chosen |= lowest
                word.append(lowest.bit_length() - 1)
                blocked |= partners[word[-1]]
            else:
                size += 1
        for pool in word:
            partners[pool] |= chosen
        if not by_size[0]:
            del by_size[0]
        words.append(word)
    return np.array(words, np.int32)
