"""A second round of N proposed pools, against spending the same N pools at the start.

    POOLPY_TEST_DATA=... python -m benchmarks.second_round

Every plan gets the same sites. `first` is the design that `auto` chooses, and `at start` is the
robust design, which has N more pools. `proposed` adds N pools to `first` as `design.next_round`
does, with two controls of their own. `blind` adds N pools chosen without the first round's results.
sample_recall is the mean over the samples that have sites, so each counts alike.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from benchmarks.real_sites import peak_design, real_sites
from poolpy_core import Design
from poolpy_core.designs.follow_up import OpenEvents
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.project.rounds import join_rounds
from poolpy_seq.simulation import Score, Settings, Simulation, score_samples
from poolpy_seq.simulation.power import decode_assignments
from poolpy_seq.simulation.scoring import mean_recall

#: RegulonDB's positions with every factor alive, and the simulator's uneven plate.
MATERIALS = ("regulondb", "crowded")
PLANS = ("first", "proposed", "blind", "at start")


def simulate(material: str, design: Design, settings: Settings) -> Simulation:
    sites = real_sites(material) if material == "regulondb" else None
    return Simulation(design, settings, real_sites=sites)


def with_round(first: Experiment, both: Simulation) -> Experiment:
    """The first round's libraries as they were, and those of the new pools and controls."""
    new = {one.name: one for one in both.libraries if one.name not in first.libraries}
    libraries = {**first.libraries, **{name: both.fragments(one) for name, one in new.items()}}
    controls = [name for name, one in new.items() if one.role == "control"]
    pools = {pool: [pool] for pool in both.design.pools}
    own = {pool: controls if pool in new else first.controls for pool in pools}
    everyone = [*first.controls, *controls]
    return Experiment(both.design, both.genome, libraries, pools, everyone, pool_controls=own)


def run_plans(
    material: str, samples: int, settings: Settings, plans: list[str]
) -> Iterator[tuple[str, int, dict[str, Score]]]:
    design, robust = peak_design(samples), peak_design(samples, method="robust")
    simulation = simulate(material, design, settings)
    first = simulation.experiment()
    found = decode_assignments(first, "likelihood")
    yield "first", len(design.pools), score_samples(found, simulation.truth)
    for plan in plans:
        if plan == "at start":
            experiment = simulate(material, robust, settings).experiment()
        else:
            open_events = OpenEvents.estimate(design, found if plan == "proposed" else found[:0])
            second = open_events.propose(len(robust.pools) - len(design.pools), 2)
            both = simulate(material, join_rounds([design, second]), replace(settings, controls=4))
            experiment = with_round(first, both)
        assignments = decode_assignments(experiment, "likelihood")
        yield plan, len(robust.pools), score_samples(assignments, simulation.truth)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--samples", type=int, nargs="+", default=[28, 96])
    parser.add_argument("--materials", nargs="+", choices=MATERIALS, default=MATERIALS)
    parser.add_argument("--plans", nargs="+", choices=PLANS[1:], default=PLANS[1:])
    parser.add_argument("--seeds", type=int, nargs="+", default=[5010, 5011, 5012])
    parser.add_argument("--depth", type=float, default=Settings.depth)
    parser.add_argument("--sites-per-sample", type=float, default=12, help="for `crowded`")
    options = parser.parse_args()
    print("material\tsamples\tplan\tpools\trecall\tprecision\tf1\tsample_recall")
    for material, samples in product(options.materials, options.samples):
        scores = defaultdict(list)
        for seed in options.seeds:
            settings = Settings(options.depth, sites_per_sample=options.sites_per_sample, seed=seed)
            for plan, pools, by_sample in run_plans(material, samples, settings, options.plans):
                scores[plan, pools] += by_sample.values()
        for (plan, pools), parts in scores.items():
            total = sum(parts, Score())
            figures = (
                f"{one:.3f}"
                for one in (total.recall, total.precision, total.f1, mean_recall(parts))
            )
            print(material, samples, plan, pools, *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
