"""Samples fill a grid of two or more dimensions. Each slice along each axis is a pool."""

import math

import numpy as np

from ..arithmetic import digits, root
from ..code import Code, layered
from ..request import Request

DIMENSIONS = range(3, 8)


def build_matrix(request: Request) -> Code:
    """The rows and columns of a grid that is as square as possible."""
    rows = root(request.samples, 2)
    columns = -(-request.samples // rows)
    distance = request.distance_of(weight=2, overlap=1)
    words = layered(np.divmod(np.arange(request.samples), columns))
    return Code(words, f"{rows} x {columns}", distance, self_checking=distance > 0)


def build_multidim(axes: int, request: Request) -> Code | None:
    if request.samples < 2**axes:
        return None
    side = root(request.samples, axes)
    boxes = ([side] * long + [side - 1] * (axes - long) for long in range(1, axes + 1))
    sides = next(box for box in boxes if math.prod(box) >= request.samples)
    distance = request.distance_of(weight=axes, overlap=axes - 1)
    words = layered(digits(request.samples, sides))
    return Code(words, " x ".join(map(str, sides)), distance, self_checking=distance > 0)
