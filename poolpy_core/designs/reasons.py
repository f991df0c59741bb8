"""Why a plan and a design were chosen, in sentences."""

from collections.abc import Iterator, Sequence

from .code import even_sizes
from .methods import REGISTRY
from .options import Option
from .phrases import counted, percent
from .planning import Plan, cost

_AIMS = {
    "tests": "needs the fewest tests",
    "pool-size": "has the smallest pools among those that save tests",
    "steps": "takes the fewest steps among those that save tests",
    "sample-use": "uses the least of each sample among those that save tests",
}


def plan_reasons(planned: Sequence[Plan], chosen: Option, max_error: float) -> list[str]:
    samples, prevalence = chosen.request.samples, chosen.request.prevalence or 0
    sentences = [
        f"At a prevalence of {percent(prevalence)}, {counted(samples, 'sample')} hold "
        f"{samples * prevalence:,.3g} positives on average."
    ]
    pooled = [plan for plan in planned if plan.option.method != "individual"]
    best = min(pooled, key=cost, default=None)
    pays = best is not None and best.option.saves_tests
    if best is not None and (pays or REGISTRY[chosen.method].needs_maximum):
        sizes = " or ".join(f"{size:,}" for size in sorted(even_sizes(samples, best.batches)))
        sentences.append(
            f"The cheapest plan that pools in one step is {counted(best.batches, 'batch')} of "
            f"{sizes} samples with up to {counted(best.max_positives, 'positive')} in a batch, in "
            f"{counted(best.option.pools, 'pool')}. The probability that a batch holds more is "
            f"{percent(best.error)} ({percent(max_error)} allowed)."
        )
    if not pays and chosen.method != "individual":
        sentences.append("In one step, testing each sample singly is cheaper than any pooling.")
    return sentences


def choice_reasons(chosen: Option, offered: Sequence[Option], objective: str | None) -> list[str]:
    """`objective` is None when the user named the method."""
    request = chosen.request
    if chosen.method == "individual" and objective is not None:
        return [
            f"Test each sample singly ({counted(chosen.pools, 'test')}): it is cheaper than any "
            "pooling design that meets this request, or as cheap."
        ]
    sentences = [_summary(chosen), *_guarantee(chosen)]
    if request.for_peaks:
        sentences += _for_peaks(chosen, offered)
    elif objective is not None:
        sentences.append(f"Of the {len(offered)} designs compared, it {_AIMS[objective]}.")
    if not chosen.saves_tests and chosen.method != "individual":
        sentences.append(
            f"Testing each sample singly ({counted(request.samples * request.distance, 'test')}) "
            "is cheaper than this design, or as cheap."
        )
    if not request.for_peaks:
        sentences += _alternatives(chosen, offered, named=objective is None)
    return sentences


def _summary(option: Option) -> str:
    variant = option.codes[0].variant
    return (
        f"The choice is {option.method}{f' ({variant})' if variant else ''}: "
        f"{counted(option.request.samples, 'sample')} in {counted(option.pools, 'pool')} of up to "
        f"{option.largest_pool:,}, with each sample in at most "
        f"{counted(max(code.weight for code in option.codes), 'pool')}."
    )


def _guarantee(option: Option) -> Iterator[str]:
    request, later = option.request, option.later
    if option.is_adaptive:
        then = "split" if option.method == "hierarchical" else "retested sample by sample"
        yield (
            f"This is the first round, and positive pools are then {then}. That finds any number "
            f"of positives, without batches, in {_cost(option)}."
        )
        return
    if option.method == "individual":
        return
    scope = f"up to {counted(request.max_positives, 'positive')}"
    scope += f" in each of {option.batches:,} batches" if option.batches > 1 else ""
    if later.steps > 1:
        yield (
            f"It finds {scope} in {_cost(option)}. The probability of needing retests is "
            f"{percent(later.probability)}."
        )
    else:
        errors = option.errors_tolerated
        despite = f", even with {counted(errors, 'wrong pool')}" if errors else ""
        yield f"It identifies {scope} in one step{despite}."
    if not option.self_checking:
        yield "More positives than that can look like fewer, and the wrong samples be named."


def _alternatives(chosen: Option, offered: Sequence[Option], named: bool) -> Iterator[str]:
    """The cheapest way to get each thing that the chosen design lacks."""
    saving = sorted((one for one in offered if one.saves_tests), key=lambda one: one.mean_tests)
    if named and saving and saving[0].mean_tests < chosen.mean_tests:
        yield f"The fewest tests are with {saving[0].method}: {_cost(saving[0])}."
    one_step = [option for option in saving if option.later.steps == 1]
    if chosen.later.steps > 1 and one_step:
        yield f"For an answer in one step, {one_step[0].method} takes {one_step[0].pools:,} pools."
    checking = [option for option in one_step if option.self_checking]
    if not chosen.self_checking and checking:
        yield (
            f"To have too many positives always noticed, {checking[0].method} takes "
            f"{checking[0].pools:,} pools."
        )


def _for_peaks(chosen: Option, offered: Sequence[Option]) -> Iterator[str]:
    by_method = {option.method: option for option in offered}
    binary, balanced = by_method.get("binary"), by_method.get("constant-weight")
    if binary is None or balanced is None or chosen not in (binary, balanced):
        return
    if chosen.request.max_positives > 1 or chosen.request.pool_errors:
        return
    yield (
        f"A binary design takes {counted(binary.pools, 'pool')} of up to {binary.largest_pool:,} "
        "samples, but a site that is missed in one pool, or that two samples share, can show "
        "another sample's pattern and go to that sample unnoticed."
    )
    yield (
        f"A constant-weight design takes {counted(balanced.pools - binary.pools, 'pool')} more, of "
        f"up to {balanced.largest_pool:,} samples. Every sample is then in equally many pools, so "
        "neither mishap gives another sample's pattern. `poolpy power` measures what that is "
        "worth at your depth."
    )


def _cost(option: Option) -> str:
    if option.later.steps == 1:
        return f"{counted(option.pools, 'test')} in one step"
    hedge = {"exact": "", "sampled": "about ", "upper bound": "at most about "}
    tests = f"{hedge[option.later.estimate]}{option.mean_tests:,.1f} tests"
    return f"{tests} on average and up to {option.later.steps} steps"
