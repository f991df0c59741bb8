"""The recommended designs, in which one ordinary slip gives a warning rather than a wrong answer.

For readouts this is the smallest disjunct code that also detects one wrong pool more than it
corrects. For peaks it is a constant-weight code in which every swap of two pools is visible.
"""

from dataclasses import replace

from ..bench_limits import within_limits
from ..code import Code, smallest
from ..request import Request
from . import constant_weight, individual, robust_peaks, std

NEEDS = "at least 2 pools a sample"

# Frozen with the method: another entry would change designs that have been pipetted.
_DISJUNCT = (constant_weight.build, std.build, individual.build)


def build(request: Request) -> Code | None:
    if request.for_peaks:
        return robust_peaks.build(request)
    strict = replace(request, detects_error=True)
    codes = (within_limits(method, strict) for method in _DISJUNCT)
    return smallest(code for code in codes if code and code.distance >= strict.distance)
