"""Everything that one design's readouts tell."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ...design import Design
from ...errors import InputError
from ...limits import MAX_TABLE_ROWS
from ...names import join_names
from ..answer import Summary, summarise
from ..calling.pool_calls import Readouts
from .judging import Judge, find_patterns
from .prevalence import estimate_prevalence
from .probabilities import pool_evidence, sample_probabilities
from .rounds import confirmation_round, join_rounds, next_round
from .search_space import members, row_sets
from .strengths import strength_columns


def decode(
    design: Design,
    readouts: pd.DataFrame | Readouts,
    *,
    max_positives: int | None = None,
    pool_errors: int = 0,
) -> pd.DataFrame:
    """Decode readouts to a table. Short for ``Decoding(...).table``.

    Parameters
    ----------
    design
        The design that was measured.
    readouts
        `Readouts`, or a DataFrame with a row for each readout and a column for each pool that
        holds True, False or a missing value.
    max_positives
        The most positives in a batch. By default no limit is assumed, or the design's own where
        that alone settles a readout.
    pool_errors
        The most wrong pools in a batch.

    Returns
    -------
    pandas.DataFrame
        A row for each readout, with the columns that docs/readouts.md explains.
    """
    return Decoding(design, readouts, max_positives=max_positives, pool_errors=pool_errors).table


class Decoding:
    """The answer to a design's readouts, and to those of its later rounds.

    Parameters
    ----------
    design
        The design of the first round.
    readouts
        `Readouts`, or a DataFrame with a row for each readout and a column for each pool that
        holds True, False or a missing value.
    later_rounds
        The design and readouts of each later round, in order.
    max_positives
        The most positives in a batch. By default no limit is assumed, or the design's own where
        that alone settles a readout.
    pool_errors
        The most wrong pools in a batch.
    """

    def __init__(
        self,
        design: Design,
        readouts: pd.DataFrame | Readouts,
        *,
        later_rounds: Iterable[tuple[Design, pd.DataFrame | Readouts]] = (),
        max_positives: int | None = None,
        pool_errors: int = 0,
    ) -> None:
        self._rounds = [
            (layout, results if isinstance(results, Readouts) else Readouts(results))
            for layout, results in [(design, readouts), *later_rounds]
        ]
        self._design, calls = join_rounds(self._rounds)
        self._readouts = calls.index
        self._judge = Judge(design, self._design, max_positives, pool_errors)
        self._patterns = find_patterns(self._design, calls)
        self._verdicts = self._judge.verdicts(self._patterns)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each readout, with the columns that docs/readouts.md explains."""
        samples, pools = _Cells(self._design.samples), _Cells(self._design.pools)
        positive, negative, which = self._patterns
        verdicts = self._verdicts
        of_pattern = {
            "status": [verdict.status.name.lower() for verdict in verdicts],
            "positives": [samples(verdict.positives) for verdict in verdicts],
            "candidates": [samples(verdict.candidates) for verdict in verdicts],
            "retests": [samples(verdict.retests) for verdict in verdicts],
            "masked": [samples(verdict.masked) for verdict in verdicts],
            "overruled_pools": [pools(verdict.overruled) for verdict in verdicts],
            "doubtful_pools": [pools(verdict.doubtful) for verdict in verdicts],
            "positive_pools": [pools(members(row)) for row in row_sets(positive)],
            "unknown_pools": [pools(members(row)) for row in row_sets(~(positive | negative))],
            "note": ["; ".join(verdict.notes) for verdict in verdicts],
        }
        table = self._by_readout(pd.DataFrame(of_pattern, dtype=str), which)
        first, results = self._rounds[0]
        if results.cutoffs is not None:
            table = table.assign(**strength_columns(first, results, self._patterns, verdicts))
            table["threshold"] = results.cutoffs["positive"].where(np.isfinite).to_numpy()
        return table

    def summary(self) -> list[str]:
        """In sentences: the answer, how sure it is, what to do next, and how it was reached."""
        return self.summary_parts().sentences()

    def summary_parts(self) -> Summary:
        """The summary as its `answers`, `warnings` and `details`, for a display of your own."""
        rounds = [readouts for _, readouts in self._rounds]
        notes = dict.fromkeys(note for readouts in rounds for note in readouts.notes)
        warnings = dict.fromkeys(warning for readouts in rounds for warning in readouts.warnings)
        return summarise(self.table, self._judge, list(notes), list(warnings))

    def next_round(self, retest: str = "auto") -> Design | None:
        """Lay out the pools that settle the open readouts.

        Parameters
        ----------
        retest
            `fewest` tests the `retests` singly, and `all` every candidate and masked sample.
            `auto` is `fewest`, but splits the positive pools where each sample began in one pool.

        Returns
        -------
        Design or None
            None if no test is left that would help.
        """
        return next_round(self._rounds, self._design, self._patterns, self._verdicts, retest)

    def confirmation(self) -> Design | None:
        """Lay out the pools that confirm the answers that one wrong pool would change.

        Returns
        -------
        Design or None
            None if there is no such answer, or if each sample began in one pool: such a design
            rests every answer on single tests.
        """
        if self._judge.has_single_tests:
            return None
        number = len(self._rounds) + 1
        return confirmation_round(number, self._design, self._patterns, self._verdicts)

    def probabilities(
        self, *, sensitivity: float, specificity: float, prevalence: float
    ) -> pd.DataFrame:
        """Compute each sample's probability of being positive.

        Parameters
        ----------
        sensitivity
            The probability that a pool with a positive sample reads positive.
        specificity
            The probability that a pool without one reads negative.
        prevalence
            The expected share of positive samples.

        Returns
        -------
        pandas.DataFrame
            The columns `readout`, `sample` and `probability`, each readout's likeliest first.
        """
        readouts, samples = self._readouts, np.array(self._design.samples, object)
        if len(readouts) * len(samples) > MAX_TABLE_ROWS:
            raise InputError(
                f"probabilities are given for at most {MAX_TABLE_ROWS:,} pairs of a readout and a "
                "sample. Keep the readouts of interest."
            )
        evidence = pool_evidence(self._patterns, sensitivity, specificity)
        posterior = sample_probabilities(self._design, evidence, prevalence).round(4)
        order = np.argsort(-posterior, axis=1, kind="stable")
        which = self._patterns.of_readout
        return pd.DataFrame(
            {
                "readout": readouts.repeat(len(samples)),
                "sample": samples[order[which]].ravel(),
                "probability": np.take_along_axis(posterior, order, axis=1)[which].ravel(),
            }
        )

    def prevalence(
        self, *, sensitivity: float = 1.0, specificity: float = 1.0, confidence: float = 0.95
    ) -> pd.DataFrame:
        """Estimate the share of positive samples, with an interval under Jeffreys' prior.

        Parameters
        ----------
        sensitivity, specificity
            As for `probabilities`. By default the assay is taken to be perfect.
        confidence
            The probability that the interval holds the prevalence.

        Returns
        -------
        pandas.DataFrame
            The columns `readout`, `prevalence`, `prevalence_low` and `prevalence_high`.
        """
        evidence = pool_evidence(self._patterns, sensitivity, specificity)
        estimates = pd.DataFrame(
            estimate_prevalence(self._design, evidence, confidence),
            columns=["prevalence", "prevalence_low", "prevalence_high"],
        )
        return self._by_readout(estimates, self._patterns.of_readout)

    def _by_readout(self, of_pattern: pd.DataFrame, which: np.ndarray) -> pd.DataFrame:
        table = of_pattern.take(which).reset_index(drop=True)
        table.insert(0, "readout", self._readouts.to_flat_index())
        return table


class _Cells:
    """Joins the names at some positions into one cell."""

    def __init__(self, names: Sequence[str]) -> None:
        self.quoted = [join_names([name]) for name in names]

    def __call__(self, positions: list[int]) -> str:
        return ",".join([self.quoted[position] for position in positions]) if positions else ""
