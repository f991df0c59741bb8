"""What a design is asked to do, checked once."""

import math
import operator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ..errors import InputError, Problems
from ..limits import MAX_SAMPLES
from ..tables import parse_number

MAX_POSITIVES = 100
MAX_POOL_ERRORS = 10
MAX_LOAD = 5_000_000
MAX_TRANSFERS = 8 * MAX_LOAD


@dataclass(frozen=True)
class Request:
    """The samples, the positives and wrong pools to allow for, and the bench's limits."""

    samples: int
    max_positives: int = 1
    pool_errors: int = 0
    max_pool_size: int | None = None
    max_pools_per_sample: int | None = None
    prevalence: float | None = None
    one_step: bool = False
    for_peaks: bool = False
    seed: int = 0
    #: Whether one wrong pool more than `pool_errors` must be detected, though not corrected.
    detects_error: bool = False

    @property
    def distance(self) -> int:
        """In how many pools two answers' readouts must differ to survive the wrong pools."""
        return 2 * self.pool_errors + 1 + self.detects_error

    @property
    def load(self) -> int:
        """Codes grow in proportion to this."""
        return self.samples * (self.max_positives + self.pool_errors)

    @property
    def pool_size_limit(self) -> int:
        return min(self.max_pool_size or self.samples, self.samples)

    @property
    def weight_limit(self) -> int:
        """The most pools a sample may be in, for the bench's sake and for memory's."""
        return min(self.max_pools_per_sample or MAX_TRANSFERS, MAX_TRANSFERS // self.samples)

    def weight_for(self, overlap: int) -> int:
        """The pools each sample needs, when any two samples share at most `overlap`."""
        hidden = self.max_positives * overlap
        return max(hidden + self.pool_errors + 1, hidden - overlap + self.distance)

    def distance_of(self, weight: int, overlap: int) -> int:
        """The inverse of `weight_for`.

        Either each of two answers has a sample that the other lacks, and both show in their own
        pools; or one answer holds the other, which then has a sample fewer to hide behind.
        """
        own_pools = weight - self.max_positives * overlap
        return max(0, min(2 * own_pools, own_pools + overlap))

    def fewest_pools(self, weight: int) -> int:
        """The pools it takes to hold every sample `weight` times within the size limit."""
        return math.ceil(self.samples * weight / self.pool_size_limit)


def checked_request(
    samples: int,
    *,
    max_positives: int | None,
    prevalence: float | str | None,
    pool_errors: int,
    max_pool_size: int | None,
    max_pools_per_sample: int | None,
    one_step: bool = False,
    for_peaks: bool = False,
    seed: int = 0,
) -> Request:
    """A Request from a user's values, or an InputError that lists all that is wrong with them."""
    problems = Problems()

    def whole(value: Any, what: str, least: int, most: int, fix: str = "") -> int:
        try:
            number = operator.index(int(value) if _is_whole_float(value) else value)
        except TypeError:
            number = least - 1
        if isinstance(value, bool) or not least <= number <= most:
            hint = fix if number > most else ""
            problems.add(
                f"{what} must be a whole number from {least} to {most:,}, not {value}.{hint}"
            )
            return most
        return number

    def limit(value: int | None, what: str) -> int | None:
        return None if value is None else whole(value, what, 1, MAX_SAMPLES)

    count = whole(samples, "the number of samples", 1, MAX_SAMPLES, " Split them into batches.")
    most_positives = min(count, MAX_POSITIVES)
    fix = " Give a prevalence instead, to get batches." if count > MAX_POSITIVES else ""
    share = None
    if prevalence is not None:
        with problems.gathering():
            share = parse_share(prevalence, "the prevalence")
    elif max_positives is None and not for_peaks:
        problems.add(
            "say how many samples may be positive: give maximum positives or a prevalence."
        )
    positives = 1 if max_positives is None else max_positives
    errors = whole(pool_errors, "pool errors", 0, MAX_POOL_ERRORS)
    request = Request(
        samples=count,
        max_positives=whole(positives, "maximum positives", 1, most_positives, fix),
        pool_errors=errors,
        max_pool_size=limit(max_pool_size, "the maximum pool size"),
        max_pools_per_sample=limit(max_pools_per_sample, "the maximum pools per sample"),
        prevalence=share,
        # Peaks cannot be retested one by one, and nothing is proved of retests after wrong pools.
        one_step=bool(one_step or for_peaks or errors),
        for_peaks=for_peaks,
        seed=whole(seed, "the seed", 0, 2**32 - 1),
    )
    problems.raise_if_any()
    if prevalence is None and request.load > MAX_LOAD:
        raise InputError(
            f"samples times (maximum positives + pool errors) can be {MAX_LOAD:,} at most. "
            "Split the samples, or give a prevalence to get batches."
        )
    return request


def parse_share(value: float | str, what: str = "the share", *, allow_one: bool = False) -> float:
    """A probability above 0 and below 1, typed as 0.005 or as 0.5%."""
    text = str(value).strip()
    is_percent = text.endswith("%")
    try:
        number = parse_number(text.removesuffix("%").strip(), decimal_comma=True)
    except ValueError:
        raise InputError(f"{what} '{text}' is not a number. Write it as 0.005 or 0.5%.") from None
    # Shifting the decimal point makes 0.7% the very float that 0.007 is.
    share = float(Decimal(repr(number)).scaleb(-2)) if is_percent else number
    if not (0 < share < 1 or (allow_one and share == 1)):
        meant_percent = not is_percent and 1 <= number < 100
        fix = (
            f"For {text} percent, write {text}%." if meant_percent else "Write it as 0.005 or 0.5%."
        )
        top = "at most" if allow_one else "below"
        raise InputError(f"{what} must be above 0 and {top} 1 (100%), not {text}. {fix}")
    return share


def _is_whole_float(value: object) -> bool:
    return isinstance(value, float) and value.is_integer()
