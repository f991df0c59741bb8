"""What candidate designs would recover, by simulating each and decoding it as a run would."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from poolpy_core import Design, InputError
from poolpy_core.designs import choose_design
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.decoding.threshold import decode_by_threshold
from poolpy_seq.peaks.macs3 import call_peaks
from poolpy_seq.simulation.assay import Simulation
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.scoring import Score, mean_recall, score_samples
from poolpy_seq.simulation.settings import Settings

logger = logging.getLogger(__name__)

# All of an experiment's libraries are in memory at once.
_MOST_FRAGMENTS = 200_000_000
_LONGEST_GENOME = 5_000_000


def candidate_designs(samples: int | Sequence[str]) -> dict[str, Design]:
    """Binary, `auto`, one with smaller pools, one that resolves pairs, and `robust`."""
    chosen = choose_design(samples, for_peaks=True)
    smaller = max(1, int(chosen.design.pool_sizes.max()) * 3 // 4)
    requests: list[dict[str, Any]] = [
        {"method": "binary"},
        {"max_pool_size": smaller},
        {"max_positives": min(2, len(chosen.design.samples))},
        {"method": "robust"},
    ]
    others = (choose_design(samples, for_peaks=True, **request) for request in requests)
    choices = [chosen, *(one for one in others if len(one.design.pools) < len(one.design.samples))]
    choices.sort(key=lambda one: len(one.design.pools))
    return {f"{one.method}-{len(one.design.pools)}": one.design for one in choices}


def decode_assignments(
    experiment: Experiment, decoder: str, *, broad: bool = False
) -> pd.DataFrame:
    """The assignments that the workflow would give, with its default settings."""
    if decoder == "likelihood":
        return decode_by_likelihood(experiment).assignments
    controls = [experiment.libraries[name] for name in experiment.controls]
    peaks = {
        name: call_peaks(experiment.libraries[name], controls, experiment.genome, broad=broad)
        for replicates in experiment.pools.values()
        for name in replicates
    }
    return decode_by_threshold(experiment, peaks).assignments


def estimate_power(
    designs: Mapping[str, Design],
    settings: Settings,
    depths: Sequence[float],
    decoders: Sequence[str],
    runs: int,
    real_sites: RealSites | None = None,
) -> pd.DataFrame:
    """A row for each design, depth and decoder. Designs for the same samples get the same sites."""
    cases = [(name, replace(settings, depth=depth)) for name in designs for depth in depths]
    if real_sites and real_sites.genome.size > _LONGEST_GENOME:
        real_sites = real_sites.shortened(_LONGEST_GENOME)
        logger.info(
            "Simulating %s of the sites, on a genome shortened to %s bases.",
            *(f"{len(real_sites.table):,}", f"{real_sites.genome.size:,}"),
        )
    for name, case in cases:
        _check_size(name, designs[name], case, real_sites)
    rows = []
    for name, case in cases:
        design = designs[name]
        logger.info("Simulating %s at %g fragments per kb.", name, case.depth)
        scores: dict[str, list[dict[str, Score]]] = {decoder: [] for decoder in decoders}
        for run in range(runs):
            simulation = Simulation(
                design, replace(case, seed=case.seed + run), real_sites=real_sites
            )
            experiment = simulation.experiment()
            for decoder in scores:
                assignments = decode_assignments(experiment, decoder, broad=case.broad)
                scores[decoder].append(score_samples(assignments, simulation.truth))
        facts = {
            "design": name,
            "pools": len(design.pools),
            "largest_pool": design.pool_sizes.max(),
            "depth": case.depth,
        }
        rows += [facts | {"decoder": decoder} | _figures(scores[decoder]) for decoder in scores]
    return pd.DataFrame(rows)


def _figures(by_run: Sequence[Mapping[str, Score]]) -> dict[str, float]:
    scores = [sum(by_sample.values(), Score()) for by_sample in by_run]
    total = sum(scores, Score())
    runs = pd.DataFrame([(one.recall, one.precision) for one in scores], dtype=float)
    figures = {
        "recall": total.recall,
        "precision": total.precision,
        "f1": total.f1,
        "worst_recall": runs[0].min(),
        "worst_precision": runs[1].min(),
        "sample_recall": mean_recall(one for by_sample in by_run for one in by_sample.values()),
    }
    return {name: round(figure, 3) for name, figure in figures.items()}


def _check_size(name: str, design: Design, settings: Settings, real: RealSites | None) -> None:
    libraries = len(design.pools) * settings.replicates + settings.controls
    size = real.genome.size if real else settings.genome_size(len(design.samples))
    if (fragments := libraries * settings.depth * size / 1000) > _MOST_FRAGMENTS:
        fix = "--depth" if real else "--sites-per-sample, which shortens the genome, or --depth"
        raise InputError(
            f"simulating {name} would take {fragments:,.0f} fragments at once, and the limit is "
            f"{_MOST_FRAGMENTS:,}. Lower {fix}."
        )
