"""Why a plan and a design were chosen, in sentences."""

from collections.abc import Iterator, Sequence

from .code import even_sizes
from .methods import REGISTRY
from .options import Option
from .phrases import counted, percent
from .planning import Plan, best_plan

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
    best = best_plan(pooled) if pooled else None
    if best is not None and REGISTRY[chosen.method].needs_maximum:
        sizes = " or ".join(f"{size:,}" for size in sorted(even_sizes(samples, best.batches)))
        sentences.append(
            f"The plan is {counted(best.batches, 'batch')} of {sizes} samples, with up to "
            f"{counted(best.max_positives, 'positive')} in a batch. The probability that a batch "
            f"holds more is {percent(best.error)} ({percent(max_error)} allowed)."
        )
    if chosen.method != "individual" and not any(plan.option.saves_tests for plan in pooled):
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
    if not request.for_peaks and chosen.method != "robust":
        sentences += _alternatives(chosen, offered, named=objective is None)
    return sentences


def risk_reason(chosen: Option, robust: Option | None) -> str:
    """One line on what auto's design risks, and on what the robust design would cost."""
    if chosen.request.for_peaks:
        risk = (
            "A swap of two pools would show in this design"
            if chosen.swap_shows
            else "Two swapped pools can give sites to the wrong samples without any warning"
        )
        gain = "shows every swap, survives a failed pool and allows for shared sites"
    elif chosen.is_adaptive or (chosen.method == "individual" and not chosen.errors_tolerated):
        risk = "One false-negative test loses its positives without any warning"
        gain = "notices a wrong pool"
    else:
        risk = chosen.risks.sentence(chosen.request.max_positives)
        gain = "gives no wrong answer in these cases"
    if robust is None:
        return f"{risk}; no robust design meets this request."
    return f"{risk}; --method robust {gain}, with {counted(robust.pools, 'pool')}."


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
    if option.method == "robust" and request.for_peaks:
        yield (
            "No sample's pools lie within another's, the samples can still be told apart if one "
            "pool fails, and every swap of two pools gives patterns that are no sample's."
        )
    elif option.method == "robust":
        further = "further " if request.pool_errors else ""
        yield (
            f"One positive too many, or one {further}wrong pool, is reported as an inconsistent "
            "readout, and no wrong sample is named."
        )
    elif not option.self_checking:
        yield "With more positives than that, the readout can name the wrong samples."


def _alternatives(chosen: Option, offered: Sequence[Option], named: bool) -> Iterator[str]:
    """The cheapest way to get each thing that the chosen design lacks."""
    saving = sorted((one for one in offered if one.saves_tests), key=lambda one: one.mean_tests)
    if named and saving and saving[0].mean_tests < chosen.mean_tests:
        yield f"The fewest tests are with {saving[0].method}: {_cost(saving[0])}."
    one_step = [option for option in saving if option.later.steps == 1]
    if chosen.later.steps > 1 and one_step:
        yield f"For an answer in one step, {one_step[0].method} takes {one_step[0].pools:,} pools."
    if named and (robust := [option for option in offered if option.method == "robust"]):
        yield (
            "To have an extra positive or a wrong pool always noticed, robust takes "
            f"{counted(robust[0].pools, 'pool')}."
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
        "neither case gives another sample's pattern. `poolpy power` measures what that is "
        "worth at your depth."
    )


def _cost(option: Option) -> str:
    if option.later.steps == 1:
        return f"{counted(option.pools, 'test')} in one step"
    hedge = {"exact": "", "sampled": "about ", "upper bound": "at most about "}
    tests = f"{hedge[option.later.estimate]}{option.mean_tests:,.1f} tests"
    return f"{tests} on average and up to {option.later.steps} steps"
