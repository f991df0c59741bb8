import math
import subprocess
import sys

import numpy as np
import pytest

from poolpy_core import InputError
from poolpy_core.designs import METHODS, choose_design, guarantee, read_samples, sweep
from poolpy_core.tables import Upload


# The smallest constant-weight codes and cover-free families in published tables, and for
# (24, 2) the design of Eppstein, Goodrich and Hirschberg.
@pytest.mark.parametrize(
    ("samples", "positives", "published"),
    [
        *[(24, 2, 12), (48, 2, 16), (96, 2, 21), (120, 2, 21), (384, 2, 30), (1000, 2, 39)],
        *[(24, 3, 19), (48, 3, 25), (96, 3, 35), (111, 3, 37), (384, 3, 49), (1000, 3, 77)],
        (500, 4, 72),
    ],
)
def test_one_step_pool_counts(samples, positives, published, separates, overlap):
    matrix = choose_design(samples, max_positives=positives, one_step=True).design.matrix
    assert matrix.shape[1] <= published
    is_disjunct = matrix.sum(axis=1).min() > positives * overlap(matrix)
    assert is_disjunct or separates(matrix, positives)


@pytest.mark.parametrize(("samples", "pools"), [(10, 5), (28, 8), (96, 15)])
def test_peak_assays_get_two_pools_a_sample(samples, pools):
    choice = choose_design(samples, for_peaks=True)
    assert (choice.method, choice.max_positives) == ("constant-weight", 1)
    assert len(choice.design.pools) == pools
    assert set(choice.design.pools_per_sample) == {2}
    assert "binary design takes" in " ".join(choice.reasons)


@pytest.mark.parametrize("settings", [{"max_positives": 2}, {"prevalence": 0.005}])
def test_peak_assays_never_get_a_design_that_misreads_an_extra_owner(settings):
    choice = choose_design(96, for_peaks=True, **settings)
    assert guarantee(choice.design).self_checking >= choice.max_positives
    assert choice.plan.query("cheapest")["pools"].item() == len(choice.design.pools)


@pytest.mark.parametrize(
    ("objective", "column"),
    [("tests", "mean_tests"), ("pool-size", "largest_pool"), ("steps", "steps")],
)
def test_the_objective_is_lowest_among_designs_that_save_tests(objective, column):
    table = choose_design(200, max_positives=3, objective=objective).comparison
    saving = table[table["mean_tests"] < 200]
    assert table.query("chosen")[column].item() == saving[column].min()


def test_least_sample_use_is_one_pool_and_a_retest():
    assert choose_design(200, max_positives=3, objective="sample-use").method == "dorfman"


def test_the_comparison_has_every_method_and_marks_the_unbeaten():
    table = choose_design(130, max_positives=2).comparison.set_index("method")
    assert set(table.index) == set(METHODS) - {"auto", "multidim"}
    assert table.loc["binary", "unbeaten"]  # Few pools.
    assert table.loc["individual", "unbeaten"]  # Small pools.
    assert not table.loc["chinese-remainder", "unbeaten"]
    bits = math.log2(1 + 130 + math.comb(130, 2))
    assert table.loc["individual", "times_bound"] == pytest.approx(130 / bits)


@pytest.mark.parametrize(("samples", "size", "weight"), [(96, 8, 3), (384, 16, 3), (1000, 10, 3)])
def test_designs_are_built_to_the_size_limit(samples, size, weight):
    design = choose_design(
        samples, max_positives=2, method="constant-weight", max_pool_size=size
    ).design
    assert design.pool_sizes.max() <= size
    assert len(design.pools) <= 1.05 * samples * weight / size


def test_only_the_random_method_hears_the_seed():
    def fingerprints(method):
        choices = (choose_design(40, max_positives=2, method=method, seed=n) for n in (0, 1, 1))
        return {choice.design.fingerprint for choice in choices}

    assert len(fingerprints("random")) == 2
    assert len(fingerprints("steiner")) == 1


def test_names_are_kept():
    names = ["001", "NA", "lac I", "a,b", "σ70"]
    assert list(choose_design(names, max_positives=1).design.samples) == names


def test_a_limit_that_leaves_only_single_tests_names_the_nearest_that_pools():
    choice = choose_design(96, max_positives=3, one_step=True, max_pools_per_sample=2)
    assert choice.method == "individual"
    assert "3 pools a sample; or at most 2 positives; or more than one step" in choice.reasons[-1]


@pytest.mark.parametrize(
    ("samples", "settings", "message"),
    [
        (96, {"method": "std", "max_positives": 3, "max_pools_per_sample": 2}, "4 pools a sample"),
        (96, {"max_positives": 1, "pool_errors": 2, "max_pools_per_sample": 3}, "5 pools a sample"),
        (96, {"method": "matrix", "max_positives": 2, "one_step": True}, "more than one step"),
        (96, {"method": "cr-special", "max_positives": 5}, "at most 3 positives"),
        (96, {"method": "multidim-7", "max_positives": 1}, "128 samples"),
        (96, {"method": "binray", "max_positives": 1}, "Did you mean 'binary'"),
        (96, {"objective": "test", "max_positives": 1}, "Did you mean 'tests'"),
        (96, {}, "maximum positives or a prevalence"),
        (96, {"max_positives": 97}, "from 1 to 96"),
        (96, {"max_positives": 0, "max_pool_size": 0}, "2 problems"),
        (96, {"prevalence": 5}, "write 5%"),
        (96, {"prevalence": float("nan")}, "not a number"),
        (96, {"prevalence": 0.01, "max_error": 0}, "above 0"),
        (96.5, {"max_positives": 1}, "whole number"),
        (10**6, {"max_positives": 100}, "5,000,000 at most"),
        (10**12, {"max_positives": 1}, "1,000,000"),
        (["a", "b", "a"], {"max_positives": 1}, "more than one sample is named a"),
    ],
)
def test_what_cannot_be_done_says_what_can(samples, settings, message):
    with pytest.raises(InputError, match=message):
        choose_design(samples, **settings)


def test_a_plan_may_be_larger_than_a_design():
    choice = choose_design(30_000, max_positives=1, max_pool_size=1, method="individual")
    assert choice.plan["pools"].item() == 30_000
    with pytest.raises(InputError, match="cells"):
        _ = choice.design


def test_a_sweep_is_the_comparisons_stacked():
    table = sweep([2, 20], range(1, 4), one_step=True)
    assert len(table.query("chosen")) == 5
    single = choose_design(20, max_positives=2, one_step=True).comparison
    point = table.query("samples == 20 and max_positives == 2")
    assert np.array_equal(point["mean_tests"], single["mean_tests"])
    with pytest.raises(InputError, match="at most 1,000 points"):
        sweep(range(1, 10**9), [1])


@pytest.mark.parametrize(
    "text",
    [
        "001\nNA\n",
        "sample\n001\nNA",
        "well;Sample ID\nA1;001\nA2;NA",
        "Plate 1\nName,ng\n001,5\nNA,7",
    ],
)
def test_samples_are_read_from_sheets_and_lists(text):
    assert read_samples(Upload("s.csv", text.encode())) == ["001", "NA"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,ng\na,1\n,2\n", "s.csv, line 3"),
        ("tube,ng\na,1\n", "no column 'sample'"),
        ("sample\n", "from 1 to"),
        ("sample\na\na\n", "s.csv: more than one"),
    ],
)
def test_bad_sample_sheets(text, message):
    with pytest.raises(InputError, match=message):
        read_samples(Upload("s.csv", text.encode()))


def test_what_may_be_no_sample_is_pointed_out(caplog):
    assert read_samples(Upload("s.csv", b"TF\nPdhR\nTotal")) == ["TF", "PdhR", "Total"]
    assert "'TF' is the first sample" in caplog.text
    assert "line 3: 'Total' was read as a sample" in caplog.text


def test_choosing_needs_no_scipy():
    script = (
        "import sys; sys.modules['scipy'] = None\n"
        "from poolpy_core.designs import choose_design, describe\n"
        "print(describe(choose_design(28, prevalence=0.004, for_peaks=True).design)[0])"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "in one step" in run.stdout
