"""Codes for two or three positives in which every such set gives its own readout.

That asks less than that no sample hides behind such a set, so it takes fewer pools. The price is
that a readout with a positive too many can pass for a valid one.
"""

from ..arithmetic import Field, digits, field_orders, root
from ..bench_limits import cut_to_size
from ..code import Code, Words, layered, smallest
from ..request import Request
from .catalogue import stored_codes

NEEDS = "2 maximum positives, or 3 among a few hundred samples at most, and no pool errors"


def build(request: Request) -> Code | None:
    if request.pool_errors:
        return None
    codes = [
        Code(stored.words, f"{stored.weight} pools a sample", distance=1)
        for stored in stored_codes(
            "union-free", request.max_positives, range(request.weight_limit + 1), request
        )
    ]
    if request.max_positives == 2 and (not codes or request.max_pool_size is not None):
        order = next(field_orders(root(request.samples, 3)))
        codes.append(Code(_points_on_lines(order), "2 pools a sample", distance=1))
    return smallest(cut_to_size(code, request) for code in codes)


def _points_on_lines(order: int) -> Words:
    """A sample is a point and a line through it. That graph has no cycle shorter than six."""
    field = Field(order)
    x, y, slope = digits(order**3, [order] * 3)
    intercept = field.add(y, field.multiply(slope, x))
    return layered([x * order + y, slope * order + intercept])
