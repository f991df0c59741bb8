"""Samples fill a grid that is as square as can be. Each row and each column is a pool."""

import numpy as np

from ..arithmetic import root
from ..code import Code, layered
from ..request import Request


def build(request: Request) -> Code:
    rows = root(request.samples, 2)
    columns = -(-request.samples // rows)
    distance = request.distance_of(weight=2, overlap=1)
    words = layered(np.divmod(np.arange(request.samples), columns))
    return Code(words, f"{rows} x {columns}", distance, self_checking=distance > 0)
