"""Simulated pooled experiments, and decoded events scored against their truth."""

from poolpy_seq.simulation.experiment import Experiment, Library
from poolpy_seq.simulation.scoring import Score, judge_events, score_events, score_samples
from poolpy_seq.simulation.settings import Settings

__all__ = [
    "Experiment",
    "Library",
    "Score",
    "Settings",
    "judge_events",
    "score_events",
    "score_samples",
]
