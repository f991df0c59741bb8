"""Today's peak decoder beside that of release 0.1.0, on the same experiments.

    POOLPY_TEST_DATA=... python -m benchmarks.decoding [CASE...]

A case is named by its material and its design, as in regulondb-96in26. Give any part of a name to
run every case that has it. Seeds below 5000 are for tuning, and these start there.

regulondb, arabidopsis_*  simulated pools with sites at real positions
crowded, sparse           the simulator's own sites; sparse is the model of release 0.1.0
reads, tracks             pools mixed from real ChIP data; their truth makes recall meaningless

The first table scores the calls. crowded_recall is that of sites enriched 10-fold or more where
three or more factors meet. stated and observed are the mean probability of the calls above 0.9 and
the share of them that is right. if_shuffled is the precision after each call is given to another
sample, which shows how lenient the truth is. The second table is the calibration by band.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from benchmarks import real_sites
from benchmarks.mixtures import mix_reads, mix_tracks
from benchmarks.released import ROOT, released_events
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.simulation import Score, Settings, Simulation, judge_assignments, score_assignments
from poolpy_seq.simulation.power import decode_assignments
from poolpy_seq.simulation.scoring import event_assignments

FIRST_SEED = 5000
BANDS = [0, 0.5, 0.7, 0.9, 0.99, 1]
TRACK_DEPTH = 100
#: The number of experiments for each material and design.
CASES = {
    ("regulondb", "10 in 5"): 6,
    ("regulondb", "28 in 8"): 6,
    ("regulondb", "96 in 15"): 3,
    ("regulondb", "96 in 26"): 3,
    ("arabidopsis_mixed", "23 in 8"): 2,
    ("arabidopsis_bzip", "25 in 8"): 2,
    ("crowded", "10 in 5"): 6,
    ("crowded", "28 in 8"): 2,
    ("sparse", "10 in 4"): 12,
    ("sparse", "10 in 5"): 12,
    ("sparse", "28 in 8"): 3,
    ("sparse", "96 in 10"): 1,
    ("sparse", "96 in 15"): 1,
    ("reads", "10 in 4"): 5,
    ("reads", "10 in 5"): 5,
    ("tracks", "10 in 4"): 8,
    ("tracks", "10 in 5"): 8,
}


@dataclass
class Tally:
    """One decoder's results on the experiments of one case."""

    scores: list[Score] = field(default_factory=list)
    shuffled: Score = field(default_factory=Score)
    judged: list[pd.DataFrame] = field(default_factory=list)
    cpu_s: float = 0

    def add(self, assignments: pd.DataFrame, truth: pd.DataFrame, cpu_s: float) -> None:
        self.scores.append(score_assignments(assignments, truth))
        self.shuffled += score_assignments(given_to_others(assignments, truth), truth)
        right = judge_assignments(assignments, truth)
        self.judged.append(assignments.assign(right=right, run=len(self.judged)))
        self.cpu_s += cpu_s

    def figures(self) -> dict[str, float]:
        total, judged = sum(self.scores, Score()), pd.concat(self.judged)
        confident = judged[judged["called"] & (judged["probability"] > 0.9)]
        return {
            "runs": len(self.scores),
            "recall": total.recall,
            "precision": total.precision,
            "f1": total.f1,
            "crowded_recall": total.crowded_recall,
            "right": total.right,
            "wrong": total.wrong,
            "worst_precision": pd.Series([one.precision for one in self.scores]).min(),
            "stated": confident["probability"].mean(),
            "observed": confident["right"].mean(),
            "if_shuffled": self.shuffled.precision,
            "cpu_s": round(self.cpu_s),
        }

    def bands(self) -> Iterator[dict[str, object]]:
        judged = pd.concat(self.judged)
        for band, rows in judged.groupby(pd.cut(judged["probability"], BANDS), observed=True):
            # The assignments of one experiment err together.
            gaps = rows["right"] - rows["probability"]
            by_run = (gaps - gaps.mean()).groupby(rows["run"].to_numpy()).sum()
            error = np.sqrt((by_run**2).sum()) / len(rows) if len(by_run) > 1 else np.nan
            yield {
                "band": str(band),
                "assignments": len(rows),
                "stated": rows["probability"].mean(),
                "observed": rows["right"].mean(),
                "standard_error": error,
            }


def given_to_others(assignments: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    samples = pd.Index(truth["sample"].unique())
    steps = np.random.default_rng(0).integers(1, len(samples), len(assignments))
    others = (samples.get_indexer(assignments["sample"]) + steps) % len(samples)
    return assignments.assign(sample=samples[others])


def make_experiment(
    material: str, design_name: str, seed: int, noise: float
) -> tuple[Experiment, pd.DataFrame]:
    design = real_sites.DESIGNS[design_name]()
    if material == "reads":
        return mix_reads(real_sites.data_folder(), ROOT / ".cache/real_mixtures", design, seed)
    if material == "tracks":
        return mix_tracks(real_sites.data_folder(), design, seed, TRACK_DEPTH)
    if material in real_sites.DATA_SETS:
        simulation = real_sites.simulate(material, design, seed, noise=noise)
    else:
        simulation = Simulation(design, Settings(seed=seed, noise=noise, site_model=material))
    return simulation.experiment(), simulation.truth


def decode(decoder: str, experiment: Experiment, name: str) -> tuple[pd.DataFrame, float]:
    """The assignments, and the CPU seconds that they took."""
    if decoder == "released":
        events, cpu_s = released_events(experiment, name)
        claims = event_assignments(events)
        return claims.assign(probability=events["probability"].to_numpy()[claims["row"]]), cpu_s
    start = time.process_time()
    assignments = decode_assignments(experiment, "likelihood" if decoder == "current" else decoder)
    return assignments, time.process_time() - start


def print_rows(rows: list[dict[str, object]], *, header: bool) -> None:
    text = pd.DataFrame(rows).to_csv(sep="\t", index=False, header=header, float_format="%.3f")
    print(text, end="", flush=True)


def main() -> None:
    names = {
        f"{material}-{design.replace(' ', '')}": (material, design) for material, design in CASES
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=[""], metavar="CASE", help="\n".join(names))
    parser.add_argument("--seeds", type=int, nargs="+", help="the same seeds for every case")
    parser.add_argument("--runs", type=int, help="so many seeds from 5000 for every case")
    parser.add_argument("--noise", type=float, default=1, help="of the simulated cases")
    parser.add_argument(
        "--decoders",
        nargs="+",
        choices=["released", "current", "threshold"],
        default=["released", "current"],
    )
    options = parser.parse_args()
    if unknown := [part for part in options.cases if not any(part in name for name in names)]:
        parser.error(f"no case has '{unknown[0]}' in its name")
    chosen = [name for name in names if any(part in name for part in options.cases)]
    bands = []
    for name in chosen:
        tallies = defaultdict(Tally)
        runs = options.runs or CASES[names[name]]
        for seed in options.seeds or range(FIRST_SEED, FIRST_SEED + runs):
            experiment, truth = make_experiment(*names[name], seed, options.noise)
            for decoder in options.decoders:
                assignments, cpu_s = decode(decoder, experiment, f"{name}-{seed}")
                tallies[decoder].add(assignments, truth, cpu_s)
            del experiment  # Two of the largest do not fit in memory together.
        rows = []
        for decoder, tally in tallies.items():
            rows.append({"case": name, "decoder": decoder} | tally.figures())
            bands += [{"case": name, "decoder": decoder} | band for band in tally.bands()]
        print_rows(rows, header=name == chosen[0])
    print()
    print_rows(bands, header=True)


if __name__ == "__main__":
    main()
