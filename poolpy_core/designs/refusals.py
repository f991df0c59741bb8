"""When a request cannot be met, the nearest ones that can."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from ..errors import InputError
from .methods import REGISTRY
from .options import method_names, options
from .phrases import counted
from .planning import PRICING_METHODS
from .request import Request

_HEAVIEST = 1_000


def refusal(method: str, request: Request, batches: int) -> InputError:
    subject = "no method can" if method == "auto" else f"the {method} method cannot"
    sentences = [f"{subject} {_demands(request, batches)}."]
    sentences += _obstacles(method, request, batches)
    sentences += nearest_that_work(method, request, batches)
    if method != "auto":
        able = options(["individual", *PRICING_METHODS], request, batches)
        for option in sorted(able, key=lambda option: option.pools)[:1]:
            sentences.append(f"The {option.method} method can, with {option.pools:,} pools.")
    return InputError(" ".join(sentences))


def no_plan(method: str) -> InputError:
    return InputError(
        f"no batches keep the {method} method within the allowed error and the limits given. "
        "Allow a larger error, or leave the method at auto."
    )


def nearest_that_work(method: str, request: Request, batches: int) -> list[str]:
    """A sentence with each single change that is enough, if there is any.

    With `auto`, a request works only if pooling then saves tests.
    """
    changes = list(_changes(method, request, batches))
    goal = "pooling saves tests" if method == "auto" else "it works"
    return [f"The nearest requests with which {goal}: {'; or '.join(changes)}."] if changes else []


def _obstacles(method: str, request: Request, batches: int) -> Iterator[str]:
    if request.weight_limit < request.distance:
        yield f"Those wrong pools take at least {request.distance} pools a sample."
    if method == "auto":
        return
    names = method_names(method)
    entry = REGISTRY[names[0]]
    unlimited = replace(request, max_pool_size=None, max_pools_per_sample=None)
    if options(names, unlimited, batches):
        yield "It can without the limits on pools."
    elif request.one_step and options(names, replace(unlimited, one_step=False), batches):
        yield (
            "It would need retests, or not survive the wrong pools."
            if request.pool_errors
            else "It would need retests."
        )
    elif entry.needs:
        yield f"It needs {entry.needs}."


def _changes(method: str, request: Request, batches: int) -> Iterator[str]:
    names = (
        [*PRICING_METHODS, "dorfman", "hierarchical"] if method == "auto" else method_names(method)
    )

    def works(**changed: int | bool | None) -> bool:
        offered = options(names, replace(request, **changed), batches)  # type: ignore[arg-type]
        return any(method != "auto" or option.saves_tests for option in offered)

    def nearest(setting: str, values: range) -> Iterator[int]:
        if values and works(**{setting: values[-1]}):
            yield values[bisect_left(values, True, key=lambda value: works(**{setting: value}))]

    if weight := request.max_pools_per_sample:
        for value in nearest("max_pools_per_sample", range(weight + 1, _HEAVIEST)):
            yield f"{value} pools a sample"
    if size := request.max_pool_size:
        for value in nearest("max_pool_size", range(size + 1, request.samples + 1)):
            yield f"pools of up to {value:,} samples"
    for value in nearest("pool_errors", range(request.pool_errors - 1, -1, -1)):
        yield counted(value, "pool error")
    if request.prevalence is None:
        # Some methods serve two positives and not one, which would mislead the bisection.
        lower = range(request.max_positives - 1, 0, -1)
        found = chain(nearest("max_positives", lower[:-1]), nearest("max_positives", lower[-1:]))
        for value in islice(found, 1):
            yield f"at most {counted(value, 'positive')}"
    if (
        request.one_step
        and not (request.pool_errors or request.for_peaks)
        and works(one_step=False)
    ):
        yield "more than one step"


def _demands(request: Request, batches: int) -> str:
    size = -(-request.samples // batches)
    text = (
        f"find up to {counted(request.max_positives, 'positive')} among {counted(size, 'sample')}"
    )
    text += " in one step" if request.one_step else ""
    limits = [
        request.pool_errors and counted(request.pool_errors, "wrong pool"),
        request.max_pool_size and f"pools of at most {request.max_pool_size:,}",
        request.max_pools_per_sample
        and f"at most {counted(request.max_pools_per_sample, 'pool')} a sample",
    ]
    given = " and ".join(limit for limit in limits if limit)
    return f"{text} with {given}" if given else text
