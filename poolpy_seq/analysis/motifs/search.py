"""The built-in search: enriched pairs of short words, refined by expectation-maximisation."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from poolpy_seq.analysis.motifs.scoring_model import NARROWEST, WIDEST, Floats, Windows, estimate
from poolpy_seq.analysis.motifs.sequences import Sequences, both_strands

# Dimers bind two half-sites a fixed distance apart; no gap gives the plain words of 6 and 8.
_PATTERNS = [(half, gap) for half in (3, 4) for gap in range(WIDEST - 2 * half - 1)]
_SEEDS = 32
_SEED_LETTER_PROBABILITY = 0.85
_ROUNDS = 8


def search(sequences: Sequences) -> Floats:
    """The letter probabilities of the best motif, significant or not."""
    wide = Windows(sequences, WIDEST)
    alignment = wide.refine(_seeds(sequences), _ROUNDS)
    best = estimate(alignment.counts)[[wide.evidence(alignment).argmax()]]
    # A seed at one end of a long motif leaves the other end outside the frame.
    shifted = np.concatenate([_shift(best, by) for by in (0, -3, 3, -6, 6)])
    alignment = wide.refine(shifted, _ROUNDS)
    winner = wide.evidence(alignment).argmax()
    columns = _best_stretch(wide.column_evidence(alignment)[winner])
    trimmed = estimate(alignment.counts)[[winner], columns]
    return estimate(Windows(sequences, trimmed.shape[1]).refine(trimmed, _ROUNDS).counts)[0]


def _seeds(sequences: Sequences) -> Floats:
    """Starting matrices from the most over-represented pairs of words."""
    strands = both_strands(sequences).astype(np.int64)
    words = {half: sliding_window_view(strands, half, axis=2) @ _digits(half) for half in (3, 4)}
    candidates = [
        (deviance, half, gap, pair)
        for half, gap in _PATTERNS
        for deviance, pair in _enriched_pairs(words[half], half, gap)
    ]
    best = sorted(candidates, reverse=True)[:_SEEDS]
    return np.array([_seed_matrix(half, gap, pair) for _, half, gap, pair in best])


def _digits(length: int) -> NDArray[np.int64]:
    return 4 ** np.arange(length - 1, -1, -1)


def _enriched_pairs(words: NDArray[np.int64], half: int, gap: int) -> list[tuple[float, int]]:
    kinds, step = 4**half, half + gap
    pairs = (words[..., :-step] * kinds + words[..., step:]).reshape(len(words), -1)
    pairs.sort(axis=1)
    once_a_sequence = pairs[np.diff(pairs, axis=1, prepend=-1) != 0]
    pair, seen = np.unique(once_a_sequence, return_counts=True)
    frequency = np.bincount(words.ravel(), minlength=kinds) / words.size
    rate = pairs.shape[1] * frequency[pair // kinds] * frequency[pair % kinds]
    expected = len(words) * -np.expm1(-rate)
    deviance = np.where(seen > expected, seen * np.log(seen / expected) - seen + expected, 0)
    # The two best are one pair and its reverse complement, so the third is the runner-up.
    top = np.argsort(-deviance, kind="stable")[:3:2]
    return list(zip(deviance[top].tolist(), pair[top].tolist(), strict=True))


def _seed_matrix(half: int, gap: int, pair: int) -> Floats:
    matrix = np.full((WIDEST, 4), 0.25)
    columns = (WIDEST - 2 * half - gap) // 2 + np.r_[:half, half + gap : 2 * half + gap]
    matrix[columns] = (1 - _SEED_LETTER_PROBABILITY) / 3
    matrix[columns, pair // _digits(2 * half) % 4] = _SEED_LETTER_PROBABILITY
    return matrix


def _shift(matrices: Floats, by: int) -> Floats:
    padded = np.pad(matrices, ((0, 0), (WIDEST, WIDEST), (0, 0)), constant_values=0.25)
    return padded[:, WIDEST + by : 2 * WIDEST + by]


def _best_stretch(gains: Floats) -> slice:
    """The run of columns with most evidence."""
    stretches = (
        slice(start, end)
        for start in range(len(gains))
        for end in range(start + NARROWEST, len(gains) + 1)
    )
    return max(stretches, key=lambda stretch: gains[stretch].sum())
