"""Which sample goes into which pools."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .limits import MAX_DESIGN_CELLS, MAX_POOLS, MAX_SAMPLES
from .names import name_problems, numbered


def check_size(samples: int, pools: int = 1) -> None:
    """Refuse a design too large to hold, before it is built."""
    if samples > MAX_SAMPLES or pools > MAX_POOLS or samples * pools > MAX_DESIGN_CELLS:
        raise InputError(
            f"a design holds at most {MAX_SAMPLES:,} samples, {MAX_POOLS:,} pools and "
            f"{MAX_DESIGN_CELLS:,} cells (samples times pools). Split the samples into batches."
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Design:
    """An immutable pooling design.

    Parameters
    ----------
    matrix : array_like of 0 and 1
        A row for each sample and a column for each pool. ``matrix[s, p]`` says whether sample s
        is in pool p.
    samples, pools : iterable of str, optional
        Their names. The defaults are S1, S2, ... and P1, P2, ...
    """

    matrix: NDArray[np.bool_]
    samples: tuple[str, ...]
    pools: tuple[str, ...]

    def __init__(
        self,
        matrix: ArrayLike,
        samples: Iterable[str] | None = None,
        pools: Iterable[str] | None = None,
    ) -> None:
        cells = np.asarray(matrix)
        if cells.ndim != 2 or cells.size == 0:
            raise InputError("a design needs a row for each sample and a column for each pool.")
        check_size(*cells.shape)
        if cells.dtype != np.bool_ and not ((cells == 0) | (cells == 1)).all():
            raise InputError("a design's cells must be 0 or 1.")
        frozen = cells.astype(np.bool_, order="C")
        frozen.flags.writeable = False
        object.__setattr__(self, "matrix", frozen)
        object.__setattr__(self, "samples", _names(samples, len(cells), "sample"))
        object.__setattr__(self, "pools", _names(pools, cells.shape[1], "pool"))

    @cached_property
    def fingerprint(self) -> str:
        """Twelve hex digits that change with any name, any cell, or their order."""
        digest = hashlib.sha256(json.dumps([self.samples, self.pools]).encode())
        digest.update(np.packbits(self.matrix).tobytes())
        return digest.hexdigest()[:12]

    @property
    def pool_sizes(self) -> NDArray[np.int64]:
        """How many samples each pool holds."""
        return self.matrix.sum(axis=0)

    @property
    def pools_per_sample(self) -> NDArray[np.int64]:
        """How many pools each sample is in."""
        return self.matrix.sum(axis=1)

    def indistinguishable(self) -> list[tuple[str, ...]]:
        """The groups of samples that are in exactly the same pools."""
        owners = defaultdict(list)
        for sample, code in zip(self.samples, np.packbits(self.matrix, axis=1), strict=True):
            owners[code.tobytes()].append(sample)
        return [tuple(group) for group in owners.values() if len(group) > 1]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Design)
            and (self.samples, self.pools) == (other.samples, other.pools)
            and np.array_equal(self.matrix, other.matrix)
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Design {self.fingerprint}: {len(self.samples)} samples, {len(self.pools)} pools>"


def _names(given: Iterable[str] | None, count: int, kind: str) -> tuple[str, ...]:
    if given is None:
        return numbered(kind[0].upper(), count)
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"the design has {count} {kind}s but {len(names)} {kind} names.")
    if problems := name_problems(names, kind):
        raise InputError(*problems)
    return names
