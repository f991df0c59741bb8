from itertools import combinations

import numpy as np
import pytest

from poolpy_core import Design
from poolpy_core.likelihood.checks import sample_checks
from poolpy_core.likelihood.silent_samples import shared_disguises


def design_of(codes):
    """Each sample is named for its code."""
    return Design(np.array(codes)[:, None] >> np.arange(5) & 1, [str(code) for code in codes])


def messages(design, called):
    return {check.subject: check.message for check in sample_checks(design, called)}


def test_the_sample_with_most_at_stake_is_named_first():
    worry = messages(design_of(range(1, 32)), ["3", "5", "5"])["1"]
    assert worry.endswith("would pass for 5 (with 4) or 3 (with 2).")


def test_several_partners_are_named_as_alternatives():
    worry = messages(design_of(range(1, 32)), ["7"])["3"]
    assert worry.endswith("would pass for 7 (with any of 4, 5, 6).")


def test_a_long_list_says_that_it_was_cut():
    design = design_of(range(1, 32))
    assert messages(design, design.samples[1:])["1"].endswith("15 (with 14) or others.")


def test_samples_in_equally_many_pools_hide_in_no_other():
    design = design_of([1 << one | 1 << other for one, other in combinations(range(5), 2)])
    assert messages(design, design.samples[1:])["3"].endswith("missing from its pools.")


@pytest.mark.parametrize("seed", range(20))
def test_the_partners_are_those_that_a_full_search_finds(seed):
    rng = np.random.default_rng(seed)
    codes = rng.choice(np.arange(1, 32), 24, replace=False).tolist()
    events = rng.integers(3, size=len(codes))
    busy = {code for code, count in zip(codes, events, strict=True) if count}
    for number in np.flatnonzero(events == 0):
        silent = codes[number]
        expected = {(silent | one, one) for one in codes if silent | one in busy - {one}}
        found = shared_disguises(design_of(codes), number, events)
        assert {(int(guise), int(one)) for guise, ones in found for one in ones} == expected
