"""What each method offers for some batches of samples, and at what cost."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ..errors import InputError, suggestion
from ..limits import MAX_DESIGN_CELLS
from .bench_limits import within_limits
from .code import Code, even_sizes, side_by_side
from .methods import AUTO_METHODS, REGISTRY
from .positive_counts import probability_of_any
from .request import Request
from .retest_costs import ESTIMATES, Retests, retests
from .risks import Risks, code_risks, worst
from .swaps import every_swap_shows

METHODS = ("auto", "multidim", *REGISTRY)


@dataclass(frozen=True)
class Option:
    """A method's codes for all the samples: one for each size of batch, with how many there are.

    `order` says which word each sample gets, if they do not take them in turn.
    """

    method: str
    request: Request
    blocks: tuple[tuple[Code, int], ...]
    order: tuple[int, ...] | None = None

    @property
    def codes(self) -> list[Code]:
        return [code for code, _ in self.blocks]

    @property
    def batches(self) -> int:
        return sum(copies for _, copies in self.blocks)

    @property
    def pools(self) -> int:
        return sum(code.pools * copies for code, copies in self.blocks)

    @property
    def largest_pool(self) -> int:
        return max(code.largest_pool for code in self.codes)

    @property
    def pools_per_sample(self) -> int:
        """Pools of later rounds count, and a sample's last test alone does not."""
        later_pools = max(self.later.steps - 2, 0)
        return max(code.weight for code in self.codes) + later_pools

    @property
    def is_adaptive(self) -> bool:
        return REGISTRY[self.method].kind == "adaptive"

    @property
    def errors_tolerated(self) -> int:
        return max(min(code.distance for code in self.codes) - 1, 0) // 2

    @property
    def self_checking(self) -> bool:
        """Whether a batch with too many positives is noticed, never taken for a valid one."""
        return self.is_adaptive or all(code.self_checking for code in self.codes)

    @property
    def mean_tests(self) -> float:
        # Rounded, so that the last bits of a machine's logarithms decide no tie.
        return round(self.pools + self.later.mean, 6)

    @property
    def saves_tests(self) -> bool:
        return self.mean_tests < self.request.samples * self.request.distance

    @cached_property
    def later(self) -> Retests:
        each = [
            (retests(code, replace(self.request, samples=len(code.words))), copies)
            for code, copies in self.blocks
        ]
        return Retests(
            mean=sum(one.mean * copies for one, copies in each),
            probability=probability_of_any([(one.probability, copies) for one, copies in each]),
            steps=max(one.steps for one, _ in each),
            # Batches are estimated from the same draws, so their errors add up.
            standard_error=math.fsum(one.standard_error * copies for one, copies in each),
            estimate=max((one.estimate for one, _ in each), key=ESTIMATES.index),
        )

    @cached_property
    def risks(self) -> Risks:
        limits = self.request.max_positives, self.request.pool_errors
        return worst(code_risks(code, *limits) for code in self.codes)

    @cached_property
    def swap_shows(self) -> bool | None:
        """Whether every swap of two pools is visible. None if there are too many pools to say."""
        # Two copies of a block have every kind of swap that more copies have.
        blocks = [code for code, copies in self.blocks for _ in range(min(copies, 2))]
        return every_swap_shows(side_by_side(blocks).words)

    def code(self) -> Code:
        code = side_by_side([code for code, copies in self.blocks for _ in range(copies)])
        return code if self.order is None else replace(code, words=code.words[list(self.order)])


def method_names(method: str) -> list[str]:
    """The entries of the registry that a user's word stands for."""
    if method not in METHODS:
        raise InputError(
            f"there is no method '{method}'.{suggestion(str(method), METHODS)} "
            f"The methods are {', '.join(METHODS)}."
        )
    if method in REGISTRY:
        return [method]
    return [name for name in AUTO_METHODS if method == "auto" or name.startswith(method)]


def options(names: Iterable[str], request: Request, batches: int = 1) -> list[Option]:
    """Those of the methods that can meet the request, with `max_positives` in each batch."""
    found = (_option(name, request, batches) for name in names)
    return [option for option in found if option is not None]


def _option(name: str, request: Request, batches: int) -> Option | None:
    method = REGISTRY[name]
    if method.kind == "adaptive" and request.one_step:
        return None
    blocks = []
    for size, copies in even_sizes(request.samples, batches if method.needs_maximum else 1).items():
        code = within_limits(method.build, replace(request, samples=size))
        if code is None or (request.one_step and code.distance < request.distance):
            return None
        if method.kind == "retests" and size * code.pools > MAX_DESIGN_CELLS:
            return None
        blocks.append((code, copies))
    return Option(name, request, tuple(blocks))
