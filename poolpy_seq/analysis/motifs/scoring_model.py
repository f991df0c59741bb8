"""How much better a motif explains sequences than their dinucleotide composition does.

Each sequence holds one site or none. The evidence is a lower bound on the log Bayes factor with the
matrix, the sites and their share all integrated out. A Bayes factor averages 1 over sequences drawn
from the background, so it passes 1/p with probability at most p, however many motifs are tried.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import betaln, gammaln, xlogy

from poolpy_seq.analysis.motifs.sequences import Sequences, both_strands

Floats = NDArray[np.floating]

NARROWEST, WIDEST = 6, 24
# Dirichlet priors for a column that is conserved, loose, or a spacer, and their weights.
_CONCENTRATIONS = np.array([0.2, 0.7, 30.0])
_KIND_WEIGHTS = np.array([0.4, 0.4, 0.2])
_POOLED_WEIGHT = 30.0
_SUMMIT_SPREAD = 15.0


@dataclass(frozen=True)
class Alignment:
    """Where several motifs lie: `weights[motif, sequence, place]` is a site's probability."""

    weights: Floats
    #: Expected letters, by motif, column and letter.
    counts: Floats

    @property
    def sites(self) -> Floats:
        return self.counts[:, 0].sum(axis=1)


class Windows:
    """Every place for a site of one width, on both strands."""

    def __init__(self, sequences: Sequences, width: int) -> None:
        strands = both_strands(sequences)
        self.count, self.width = len(sequences), width
        one_hot = np.eye(4, dtype=np.float32)[strands].reshape(self.count, 2, -1)
        self._letters = sliding_window_view(one_hot, 4 * width, axis=2)[:, :, ::4].reshape(
            -1, 4 * width
        )
        self._background = sliding_window_view(_log_background(strands), width, axis=2).reshape(
            -1, width
        )
        self._log_prior = np.tile(np.log(_place_prior(sequences.shape[1] - width + 1) / 2), 2)
        odds = self._log_prior - self._background.sum(axis=1).reshape(self.count, -1)
        self._offsets = odds.astype(np.float32)

    def align(self, matrices: Floats, shares: Floats) -> Alignment:
        """Place each motif, given the share of sequences that are thought to hold it."""
        logs = np.log(matrices).astype(np.float32).reshape(len(matrices), -1)
        scores = (logs @ self._letters.T).reshape(len(matrices), self.count, -1) + self._offsets
        # The floor keeps out denormal numbers, which are very slow.
        weights = np.exp(np.clip(scores, -30, 50, out=scores), out=scores)
        no_site = ((1 - shares) / shares).astype(np.float32)[:, None, None]
        weights /= weights.sum(axis=2, keepdims=True) + no_site
        counts = weights.reshape(len(matrices), -1) @ self._letters
        return Alignment(weights, counts.reshape(-1, self.width, 4).astype(np.float64))

    def refine(self, matrices: Floats, rounds: int) -> Alignment:
        """Expectation-maximisation from each of these starting points."""
        alignment = self.align(matrices, np.full(len(matrices), 0.5))
        for _ in range(rounds):
            shares = (alignment.sites + 1) / (self.count + 2)
            alignment = self.align(estimate(alignment.counts), shares)
        return alignment

    def column_evidence(self, alignment: Alignment) -> Floats:
        """What each column adds to the evidence, by motif and column."""
        background = alignment.weights.reshape(len(alignment.weights), -1) @ self._background
        return np.logaddexp.reduce(_log_marginals(alignment.counts), axis=0) - background

    def evidence(self, alignment: Alignment) -> Floats:
        """Each motif's evidence, in nats."""
        weights = alignment.weights
        empty = np.maximum(1 - weights.sum(axis=2), 0)
        placing = (weights * (self._log_prior - np.log(weights))).sum(axis=(1, 2))
        placing -= xlogy(empty, empty).sum(axis=1)
        share = betaln(alignment.sites + 1, empty.sum(axis=1) + 1)
        width = -np.log(WIDEST - NARROWEST + 1)
        return self.column_evidence(alignment).sum(axis=1) + placing + share + width


def estimate(counts: Floats) -> Floats:
    """Letter probabilities, with columns that look like spacers drawn towards no preference."""
    marginals = _log_marginals(counts)
    kinds = np.exp(marginals - np.logaddexp.reduce(marginals, axis=0))
    padded = counts + _CONCENTRATIONS[:, None, None, None]
    return (kinds[..., None] * padded / padded.sum(axis=-1, keepdims=True)).sum(axis=0)


def _log_marginals(counts: Floats) -> Floats:
    """The joint log probability of each column's letters and each kind of column."""
    alpha = _CONCENTRATIONS[:, None, None]
    letters = gammaln(counts + alpha[..., None]).sum(axis=-1) - 4 * gammaln(alpha)
    totals = gammaln(counts.sum(axis=-1) + 4 * alpha) - gammaln(4 * alpha)
    return letters - totals + np.log(_KIND_WEIGHTS)[:, None, None]


def _log_background(strands: Sequences) -> Floats:
    """Each letter's log probability under a first-order Markov model of its own sequence.

    One model for all would turn a few AT-rich or repetitive sequences into a motif.
    """
    rows = strands.reshape(-1, strands.shape[2]).astype(np.intp)
    pairs = 16 * np.arange(len(rows))[:, None] + 4 * rows[:, :-1] + rows[:, 1:]
    own = np.bincount(pairs.ravel(), minlength=16 * len(rows)).reshape(-1, 4, 4)
    pooled = own.sum(axis=0) + 1.0
    blended = own + _POOLED_WEIGHT * pooled / pooled.sum(axis=1, keepdims=True)
    following = (blended / blended.sum(axis=2, keepdims=True)).ravel()[pairs]
    first = (pooled.sum(axis=1) / pooled.sum())[rows[:, :1]]
    return np.log(np.hstack([first, following])).astype(np.float32).reshape(strands.shape)


def _place_prior(places: int) -> Floats:
    """Half of the sites are expected near the summit, and half anywhere."""
    near = np.exp(-0.5 * ((np.arange(places) - (places - 1) / 2) / _SUMMIT_SPREAD) ** 2)
    return (near / near.sum() + 1 / places) / 2
