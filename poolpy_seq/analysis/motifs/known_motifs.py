"""Motifs known from other studies, and the events whose summits match them."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_core.errors import listing
from poolpy_core.names import file_stem
from poolpy_seq.analysis.motifs.motif_files import read_motifs
from poolpy_seq.analysis.motifs.scoring_model import Floats
from poolpy_seq.analysis.motifs.sequences import Sequences, encode, summit_windows

logger = logging.getLogger(__name__)

#: Matrices of letter probabilities, by sample.
KnownMotifs = Mapping[str, Sequence[Floats]]

#: A motif's score threshold is set so that this share of shuffled windows reach it.
_FALSE_MATCH_RATE = 0.03
_SHUFFLED_WINDOWS = 2000
_PSEUDOCOUNT = 0.01


def read_known_motifs(path: str | Path, samples: Sequence[str]) -> KnownMotifs:
    """Each sample's motifs. Either of a motif's two names may be the sample's, in any case."""
    motifs = read_motifs(path)
    if not motifs:
        raise InputError(f"{path} holds no motifs. Check that it was copied whole.")
    # No two samples have stems that differ only in case, and MEME's names cannot hold spaces.
    by_stem = {file_stem(sample).casefold(): sample for sample in samples}
    known: dict[str, list[Floats]] = {}
    for names, matrix in motifs:
        for stem in by_stem.keys() & {file_stem(name).casefold() for name in names}:
            known.setdefault(by_stem[stem], []).append(matrix)
    if not known:
        logger.warning(
            "%s has motifs for none of the samples (%s), only for %s. Use the same names in both.",
            *(path, listing(samples, 3), listing([" ".join(one.names[:2]) for one in motifs], 3)),
        )
    return {sample: known[sample] for sample in samples if sample in known}


def scan_summits(
    motifs: KnownMotifs, events: pd.DataFrame, fasta: str | Path, window: int
) -> Iterator[tuple[str, NDArray[np.bool_], float]]:
    """For each sample: which events match one of its motifs, and the rate in shuffled sequence."""
    if events.empty or not motifs:
        return
    width = max(window, *(len(matrix) for own in motifs.values() for matrix in own))
    windows = encode(list(summit_windows(fasta, events, width)))
    rng = np.random.default_rng(0)
    shuffled = rng.permuted(rng.choice(windows, _SHUFFLED_WINDOWS), axis=1)
    counts = np.bincount(windows.ravel(), minlength=4)[:4] + 1
    background = (counts + counts[::-1]) / (2 * counts.sum())
    for sample, matrices in motifs.items():
        is_match, is_false_match = np.zeros(len(windows), bool), np.zeros(len(shuffled), bool)
        for matrix in matrices:
            weights = np.log((matrix + _PSEUDOCOUNT) / background)
            null_scores = _best_scores(shuffled, weights)
            # The margin makes equal scores compare as equal whatever the order of addition.
            threshold = np.quantile(null_scores, 1 - _FALSE_MATCH_RATE / len(matrices)) - 1e-3
            is_match |= _best_scores(windows, weights) >= threshold
            is_false_match |= null_scores >= threshold
        yield sample, is_match, float(is_false_match.mean())


def _best_scores(windows: Sequences, weights: Floats) -> Floats:
    """Each window's best log-odds score on either strand. An N scores as the worst base."""
    places = windows.shape[1] - len(weights) + 1
    best = np.full(len(windows), -np.inf)
    for strand in (weights, weights[::-1, ::-1]):
        scores = np.zeros((len(windows), places), np.float32)
        for offset, row in enumerate(np.c_[strand, strand.min(axis=1)].astype(np.float32)):
            scores += row[windows[:, offset : offset + places]]
        best = np.maximum(best, scores.max(axis=1))
    return best
