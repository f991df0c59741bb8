"""The methods. Each is a function from a Request to a Code, or to None if it cannot meet it.

What these functions return is frozen: people have pipetted it. A better construction is a new
method, and stays out of `auto`.
"""

from functools import partial
from typing import NamedTuple

from ..bench_limits import Builder
from . import (
    adaptive,
    binary,
    chinese_remainder,
    constant_weight,
    grids,
    individual,
    random,
    reed_solomon,
    robust,
    std,
    steiner,
    union_free,
)


class Method(NamedTuple):
    """`kind` is "single", "one step", "retests" (a second round at times) or "adaptive".

    `needs` says in words which requests the method serves, if not all.
    """

    build: Builder
    kind: str
    needs: str = ""

    @property
    def needs_maximum(self) -> bool:
        """The others find any number of positives, so they have no use for batches."""
        return self.kind in ("one step", "retests")


# What `auto` chooses from. Of two methods that do equally well, the earlier is chosen.
AUTO_METHODS = {
    "individual": Method(individual.build, "single"),
    "binary": Method(binary.build, "retests"),
    "matrix": Method(grids.build_matrix, "retests"),
    **{
        f"multidim-{axes}": Method(
            partial(grids.build_multidim, axes), "retests", f"{2**axes} samples or more"
        )
        for axes in grids.DIMENSIONS
    },
    "steiner": Method(steiner.build, "one step"),
    "reed-solomon": Method(reed_solomon.build, "one step"),
    "constant-weight": Method(constant_weight.build, "one step"),
    "union-free": Method(union_free.build, "one step", union_free.NEEDS),
    "std": Method(std.build, "one step"),
    "chinese-remainder": Method(chinese_remainder.build, "one step"),
    "cr-backtrack": Method(chinese_remainder.build_backtrack, "one step"),
    "cr-special": Method(
        chinese_remainder.build_special, "one step", chinese_remainder.SPECIAL_NEEDS
    ),
    "random": Method(random.build, "retests", random.NEEDS),
    "dorfman": Method(adaptive.build_dorfman, "adaptive"),
    "hierarchical": Method(adaptive.build_hierarchical, "adaptive"),
}
# A later method goes here. It is compared with auto's, but is never chosen in their place.
REGISTRY = {**AUTO_METHODS, "robust": Method(robust.build, "one step", robust.NEEDS)}
