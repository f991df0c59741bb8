"""A module a method, each with a function from a Request to a Code, or to None if it has none.

What these functions return is frozen: people have pipetted it. A better construction is a new
method, and stays out of `auto`.
"""

from functools import partial
from typing import NamedTuple

from ..fitting import Builder
from . import (
    binary,
    chinese_remainder,
    constant_weight,
    cr_backtrack,
    cr_special,
    dorfman,
    hierarchical,
    individual,
    matrix,
    multidim,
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


# Of two methods that do equally well, the earlier is chosen.
REGISTRY = {
    "individual": Method(individual.build, "single"),
    "binary": Method(binary.build, "retests"),
    "matrix": Method(matrix.build, "retests"),
    **{
        f"multidim-{axes}": Method(
            partial(multidim.build, axes), "retests", f"{2**axes} samples or more"
        )
        for axes in multidim.DIMENSIONS
    },
    "steiner": Method(steiner.build, "one step"),
    "reed-solomon": Method(reed_solomon.build, "one step"),
    "constant-weight": Method(constant_weight.build, "one step"),
    "union-free": Method(union_free.build, "one step", union_free.NEEDS),
    "std": Method(std.build, "one step"),
    "chinese-remainder": Method(chinese_remainder.build, "one step"),
    "cr-backtrack": Method(cr_backtrack.build, "one step"),
    "cr-special": Method(cr_special.build, "one step", cr_special.NEEDS),
    "random": Method(random.build, "retests", random.NEEDS),
    "dorfman": Method(dorfman.build, "adaptive"),
    "hierarchical": Method(hierarchical.build, "adaptive"),
    "robust": Method(robust.build, "one step", robust.NEEDS),
}
# What `auto` chooses from. A later method is compared with these, but never joins them.
AUTO_METHODS = tuple(name for name in REGISTRY if name != "robust")
