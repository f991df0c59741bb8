"""What a run on simulated data found, against what was planted."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.tables import read_table
from poolpy_seq.simulation.scoring import MIN_ENRICHMENT, Score, score_samples


def compare_with_truth(events_path: Path, truth_path: Path) -> tuple[pd.DataFrame, str]:
    """A row a sample, and the totals in sentences."""
    events = _read(events_path, ["chrom", "status", "samples"], ["summit"])
    truth = _read(truth_path, ["chrom", "sample"], ["start", "end", "summit", "enrichment"])
    scores = score_samples(events, truth)
    table = pd.DataFrame(
        [(name, score.sites, score.found, score.wrong) for name, score in sorted(scores.items())],
        columns=["sample", "planted", "found", "wrong_calls"],
    )
    total = sum(scores.values(), Score())
    found = sum(score.right > 0 for score in scores.values())
    sentences = [
        f"These data are simulated. The run found {total.found:,} of the {total.sites:,} planted "
        f"sites that a single assay would enrich at least {MIN_ENRICHMENT:g}-fold, and sites for "
        f"{found} of {truth['sample'].nunique()} samples."
    ]
    if calls := total.right + total.wrong:
        sentences.append(f"Of {calls:,} calls, {total.wrong:,} named a wrong sample or place.")
    if withheld := (~events["status"].isin(CALLED)).sum():
        sentences.append(f"Events that were marked and given to no sample: {withheld:,}.")
    return table, " ".join(sentences)


def _read(path: Path, texts: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    table = read_table(path, [*texts, *numbers])
    frame = pd.DataFrame(table.cells[:, [*map(table.require, texts)]], columns=texts, dtype=object)
    return frame.join(pd.DataFrame(table.numbers([*map(table.require, numbers)]), columns=numbers))
