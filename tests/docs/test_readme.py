"""The README claims no more than the tests hold."""

import pytest

from benchmarks.peak_designs import build, score_design
from tests.docs.pages import read_page, sections, table_rows
from tests.seq.test_real_mixtures import CLAIMED_PRECISION

ACCURACY = sections(read_page("README.md"))["accuracy"]
#: Those of `python -m benchmarks.peak_designs recall`, which were not used for tuning.
SEEDS = range(5000, 5003)


@pytest.mark.slow
@pytest.mark.parametrize("row", table_rows(ACCURACY), ids=lambda row: f"{row[0]}in{row[2]}")
def test_the_accuracy_at_real_site_positions(real_data, row):
    factors, method, pools, recall, precision = row
    design = build(int(factors), method.strip("`"))
    assert len(design.pools) == int(pools)
    score, _ = score_design(design, SEEDS)
    print(f"recall {score.recall:.4f}, precision {score.precision:.4f}")
    assert score.recall >= float(recall) and score.precision >= float(precision)


def test_the_precision_on_real_mixtures_is_the_one_that_is_tested():
    assert f"at least {CLAIMED_PRECISION:.0%} of the calls" in ACCURACY
    assert ACCURACY.count("%") == 1
