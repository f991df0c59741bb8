"""Simulated pooled experiments, and decoded events scored against their truth."""

from poolpy_seq.simulation.assay import SimulatedLibrary, Simulation
from poolpy_seq.simulation.scoring import Score, judge_events, score_events, score_samples
from poolpy_seq.simulation.settings import Settings

__all__ = [
    "Score",
    "Settings",
    "SimulatedLibrary",
    "Simulation",
    "judge_events",
    "score_events",
    "score_samples",
]
