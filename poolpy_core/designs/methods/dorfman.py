"""Dorfman's two rounds: each sample is in one pool, and those of a positive pool are retested."""

from ..code import Code
from ..request import Request
from .hierarchical import best_partition


def build(request: Request) -> Code:
    return best_partition(request, _singly)


def _singly(size: int) -> int:
    return size
