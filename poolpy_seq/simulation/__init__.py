"""Simulated pooled experiments, and decoded calls scored against their truth."""

from poolpy_seq.simulation.assay import SimulatedLibrary, Simulation
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.scoring import (
    Score,
    judge_assignments,
    score_assignments,
    score_events,
    score_samples,
)
from poolpy_seq.simulation.settings import Settings

__all__ = [
    "RealSites",
    "Score",
    "Settings",
    "SimulatedLibrary",
    "Simulation",
    "judge_assignments",
    "score_assignments",
    "score_events",
    "score_samples",
]
