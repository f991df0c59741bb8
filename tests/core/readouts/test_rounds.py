import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design, InputError
from poolpy_core.designs import choose_design
from poolpy_core.names import split_names
from poolpy_core.readouts import Decoding

GRID = Design(np.hstack([np.eye(3).repeat(3, axis=0), np.tile(np.eye(3), (3, 1))]))


def measure(design, *truths):
    rows = [design.matrix[list(truth)].any(axis=0) for truth in truths]
    return pd.DataFrame(rows, columns=list(design.pools))


def run_to_the_end(design, truths, retest="auto", first_results=None, **options):
    results = measure(design, *truths) if first_results is None else first_results
    later = []
    while True:
        decoding = Decoding(design, results, later_rounds=later, **options)
        if (following := decoding.next_round(retest)) is None:
            return decoding.table, [layout for layout, _ in later]
        assert len(later) < 8
        assert following.samples == design.samples
        later.append((following, measure(following, *truths)))


@pytest.mark.parametrize("method", ["hierarchical", "dorfman", "matrix", "binary"])
@pytest.mark.parametrize("retest", ["auto", "fewest", "all"])
def test_rounds_end_with_the_truth(method, retest):
    design = choose_design(30, max_positives=2, method=method).design
    random = np.random.default_rng(0)
    for size in 0, 1, 2, 2, 2:
        truth = sorted(random.choice(30, size, replace=False))
        table, _ = run_to_the_end(design, [truth], retest, max_positives=2)
        assert table.status[0] == ("unique" if size else "negative")
        assert split_names(table.positives[0]) == [design.samples[sample] for sample in truth]


def test_a_hierarchical_design_is_split_and_needs_no_limit():
    design = Design(np.eye(3).repeat(27, axis=0))
    table, rounds = run_to_the_end(design, [[40]])
    assert table.positives[0] == "S41"
    assert [layout.pool_sizes.tolist() for layout in rounds] == [[9] * 3, [3] * 3, [1] * 3]
    assert rounds[1].pools == ("R3_P1", "R3_P2", "R3_P3")
    table, rounds = run_to_the_end(design, [[0, 1, 40, 41, 80]])
    assert table.positives[0] == "S1,S2,S41,S42,S81"


def test_several_readouts_share_their_next_round():
    table, rounds = run_to_the_end(GRID, [[0, 4], [1, 3], [8]], max_positives=2)
    assert table.positives.tolist() == ["S1,S5", "S2,S4", "S9"]
    assert [len(layout.pools) for layout in rounds] == [1]


def test_retesting_all_finds_a_positive_hidden_behind_another(paper_design):
    assert run_to_the_end(paper_design, [[0, 2]])[0].positives[0] == "RutR"
    table, _ = run_to_the_end(paper_design, [[0, 2]], "all")
    assert table.positives[0] == "PdhR,RutR"


def test_retests_outvote_a_wrong_pool():
    results = measure(GRID, [4]).assign(P2=False)
    table, _ = run_to_the_end(GRID, [[4]], first_results=results, max_positives=1, pool_errors=1)
    assert table.loc[0, ["status", "positives", "overruled_pools"]].tolist() == [
        "corrected",
        "S5",
        "P2",
    ]


def test_a_split_with_pool_errors_ends_with_the_truth():
    design = Design(np.eye(3).repeat(9, axis=0))
    lost = measure(design, [])
    table, _ = run_to_the_end(design, [[13]], first_results=lost, pool_errors=1)
    assert (table.positives[0], table.overruled_pools[0]) == ("S14", "P2")


def test_contradictions_do_not_call_for_rounds_without_end():
    table, rounds = run_to_the_end(GRID, [[4]], first_results=measure(GRID, [4]).assign(P2=False))
    assert (table.status[0], table.doubtful_pools[0], len(rounds)) == ("inconsistent", "P2", 1)


def test_a_later_round_may_be_the_users_own():
    retest = Design([[1]], ["S2"], ["P1"])
    later = [(retest, pd.DataFrame({"P1": [False]}, ["retest"]))]
    table = Decoding(GRID, measure(GRID, [0, 4]), later_rounds=later, max_positives=2).table
    assert table.positives[0] == "S1,S5"


def test_mistakes_in_later_rounds_are_named():
    results = measure(GRID, [0], [1])
    with pytest.raises(InputError, match="round 2 has the sample S77"):
        Decoding(GRID, results, later_rounds=[(Design([[1]], ["S77"]), results[["P1"]])])
    with pytest.raises(InputError, match="round 2 has the readout b"):
        Decoding(GRID, results, later_rounds=[(GRID, results.set_axis([0, "b"]))])
    two = Design(np.kron(np.eye(2), GRID.matrix))
    across = Design(np.ones((18, 1)), pools=["all"])
    with pytest.raises(InputError, match="pool all mixes samples of different batches"):
        Decoding(two, measure(two, [0]), later_rounds=[(across, measure(across, [0]))])


@pytest.mark.parametrize("max_positives", [None, 2])
def test_after_its_confirmation_no_single_wrong_pool_changes_an_answer(max_positives):
    design = choose_design(96, max_positives=2).design
    random = np.random.default_rng(0)

    def results(layout, truth):
        return pd.DataFrame([layout.matrix[truth].any(axis=0)], columns=layout.pools)

    confirmed = 0
    for count in [1, 2] * 10:
        truth = random.choice(96, count, replace=False)
        first = design, results(design, truth)
        decoding = Decoding(*first, max_positives=max_positives)
        is_safe = decoding.summary_parts().answers[0].level == "safe"
        following = decoding.confirmation()
        assert is_safe == (following is None)
        if following is not None:
            later = [(following, results(following, truth))]
            again = Decoding(*first, later_rounds=later, max_positives=max_positives)
            assert again.table.positives[0] == decoding.table.positives[0]
            confirmed += again.table.doubtful_pools[0] == ""
            assert max_positives is None or again.confirmation() is None
    assert confirmed > 5
