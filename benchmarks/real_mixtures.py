"""Both decoders on pools mixed from real E. coli ChIP data. Needs POOLPY_TEST_DATA.

Run it from the repository's root: python -m benchmarks.real_mixtures
The decoder was tuned on seeds below 200.
"""

import argparse
import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.mixtures import mix_reads, mix_tracks
from poolpy_core.designs import choose_design
from poolpy_seq.simulation import Score, score_events
from poolpy_seq.simulation.power import decode_events

CACHE = Path(".cache/real_mixtures")
COLUMNS = ["material", "design", "answers", "right", "wrong"]
COLUMNS += ["share_right", "worst_seed", "if_given_to_others", "seeds_below_85%"]


def by_chance(events, truth):
    """The same calls given to other samples, which shows how lenient the rule is."""
    calls = events[events["status"] == "unique"]
    rng, samples = np.random.default_rng(0), truth["sample"].unique()
    others = [rng.choice(samples[samples != called]) for called in calls["samples"]]
    return score_events(calls.assign(samples=others), truth)


def answers(experiment):
    events = decode_events(experiment, "likelihood")
    return {
        "threshold": decode_events(experiment, "threshold"),
        "likelihood": events,
        "with_guesses": events.replace({"status": {"ambiguous": "unique"}}),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(201, 225))
    parser.add_argument("--material", choices=["reads", "tracks"], help="by default, both")
    parser.add_argument("--depth", type=float, default=100, help="of the pools drawn from tracks")
    options = parser.parse_args()
    if "POOLPY_TEST_DATA" not in os.environ:
        parser.error("set POOLPY_TEST_DATA to the folder of real data")
    data = Path(os.environ["POOLPY_TEST_DATA"])
    mixers = {
        "reads": lambda design, seed: mix_reads(data, CACHE, design, seed),
        "tracks": lambda design, seed: mix_tracks(data, design, seed, options.depth),
    }
    print(*COLUMNS, sep="\t")
    for material in [options.material] if options.material else mixers:
        for method in ("constant-weight", "binary"):
            design = choose_design(10, method=method, for_peaks=True).design
            scores, chance = defaultdict(list), defaultdict(Score)
            for seed in options.seeds:
                mixture = mixers[material](design, seed)
                for name, events in answers(mixture.experiment).items():
                    scores[name].append(score_events(events, mixture.truth))
                    chance[name] += by_chance(events, mixture.truth)
            for name, by_seed in scores.items():
                total = sum(by_seed, Score())
                precisions = np.array([score.precision for score in by_seed])
                worst, poor = np.nanmin(precisions), (precisions < 0.85).sum()
                case = (material, f"10 in {len(design.pools)}", name)
                shares = (f"{one:.3f}" for one in (total.precision, worst, chance[name].precision))
                print(*case, total.right, total.wrong, *shares, poor, sep="\t", flush=True)


if __name__ == "__main__":
    main()
