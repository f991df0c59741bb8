"""Samples fill a box of three or more dimensions. Each slice along each axis is a pool."""

import math

from ..arithmetic import digits, root
from ..code import Code, layered
from ..request import Request

DIMENSIONS = range(3, 8)


def build(axes: int, request: Request) -> Code | None:
    if request.samples < 2**axes:
        return None
    side = root(request.samples, axes)
    boxes = ([side] * long + [side - 1] * (axes - long) for long in range(1, axes + 1))
    sides = next(box for box in boxes if math.prod(box) >= request.samples)
    distance = request.distance_of(weight=axes, overlap=axes - 1)
    words = layered(digits(request.samples, sides))
    return Code(words, " x ".join(map(str, sides)), distance, self_checking=distance > 0)
