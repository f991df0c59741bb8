"""The demo: ten factors with simulated reads, and what a run found of what was planted."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from poolpy_core.designs import choose_design
from poolpy_core.likelihood.calls import CALLED
from poolpy_core.tables import parse_flag, read_table
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation.assay import SimulatedLibrary, Simulation
from poolpy_seq.simulation.project_folder import Form, write_project
from poolpy_seq.simulation.scoring import MIN_ENRICHMENT, Score, score_samples
from poolpy_seq.simulation.settings import Settings

_FACTORS = ("PdhR", "TorR", "RutR", "DhaR", "Mlc", "GlpR", "MetJ", "IclR", "UxuR", "DgoR")
_ASSAYED_ALONE = ("PdhR", "MetJ", "IclR")
# Small and shallow, since aligning is most of the demo's time. In the sparse model all ten bind.
_GENOME = Genome({"sim1": 750_000})
_SETTINGS = Settings(depth=100, sites_per_sample=20, singles=True, site_model="sparse")


def demo_simulation() -> Simulation:
    design = choose_design(_FACTORS, method="robust", for_peaks=True).design
    return Simulation(design, _SETTINGS, _GENOME)


def write_demo(folder: Path) -> None:
    simulation = demo_simulation()
    forms: dict[SimulatedLibrary, Form] = {
        library: "fragments" if library.role == "single" else "reads"
        for library in simulation.libraries
        if library.role != "single" or library.target in _ASSAYED_ALONE
    }
    write_project(folder, simulation, forms)


def compare_with_truth(events_path: Path, truth_path: Path) -> tuple[pd.DataFrame, str]:
    """A row for each sample, and the totals in sentences. The calls are read beside the events."""
    events = _read(events_path, ["status"], [])
    calls = _read(
        events_path.with_name("assignments.tsv"), ["chrom", "sample", "called"], ["summit"]
    )
    calls["called"] = calls["called"].map(parse_flag)
    truth = _read(truth_path, ["chrom", "sample"], ["start", "end", "summit", "enrichment"])
    scores = score_samples(calls, truth)
    table = pd.DataFrame(
        [(name, score.sites, score.found, score.wrong) for name, score in sorted(scores.items())],
        columns=["sample", "planted", "found", "wrong_calls"],
    )
    total = sum(scores.values(), Score())
    found = sum(score.right > 0 for score in scores.values())
    alive = truth["sample"][truth["enrichment"] > 1].nunique()
    sentences = [
        f"These data are simulated. The run found {total.found:,} of the {total.sites:,} planted "
        f"sites that a single assay would enrich at least {MIN_ENRICHMENT:g}-fold, and sites for "
        f"{found} of the {alive} samples that have any."
    ]
    if made := total.right + total.wrong:
        sentences.append(f"Of {made:,} calls, {total.wrong:,} named a wrong sample or place.")
    if withheld := (~events["status"].isin(CALLED)).sum():
        sentences.append(f"Events that were given to no sample: {withheld:,}.")
    return table, " ".join(sentences)


def _read(path: Path, texts: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    table = read_table(path, [*texts, *numbers])
    frame = pd.DataFrame(table.cells[:, [*map(table.require, texts)]], columns=texts, dtype=object)
    return frame.join(pd.DataFrame(table.numbers([*map(table.require, numbers)]), columns=numbers))
