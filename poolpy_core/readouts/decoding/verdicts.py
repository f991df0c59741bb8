"""What one yes/no pattern says about the samples of one batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from enum import IntEnum

from .positive_sets import CutShortError, Fit, Steps, fits_of_any_size, fits_within
from .retest_choice import fewest_retests
from .search_space import SearchSpace, members, set_of, union

_SEARCH_STEPS = 1_000_000

CUT_SHORT = "the search was cut short, so some candidates may fit no set"
DOUBT_UNCHECKED = "the search for doubtful pools was cut short"
RETESTS_UNPROVEN = "fewer retests may do"
WRONG_POOL = "fits if a doubtful pool is wrong"
TOO_MANY = "fits with more positives"
FRAGILE = "changes if a doubtful pool is wrong"
NO_FIT = "no set of samples fits"


class Status(IntEnum):
    """In rising order of doubt: a readout takes the highest status of its batches."""

    NEGATIVE = 0
    UNIQUE = 1
    CORRECTED = 2
    AMBIGUOUS = 3
    INCONSISTENT = 4


@dataclass
class Verdict:
    """Samples and pools are given by their positions in the design, in rising order."""

    status: Status
    positives: list[int] = field(default_factory=list)
    candidates: list[int] = field(default_factory=list)
    retests: list[int] = field(default_factory=list)
    masked: list[int] = field(default_factory=list)
    overruled: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)
    rivals: list[int] = field(default_factory=list)
    """The other samples that could be positive if a doubtful pool were wrong."""
    notes: list[str] = field(default_factory=list)


def merge(verdicts: Sequence[Verdict]) -> Verdict:
    """One verdict from those on the batches of a design."""
    if len(verdicts) == 1:
        return verdicts[0]
    status = max(verdict.status for verdict in verdicts)
    merged = Verdict(status)
    for part in fields(Verdict)[1:]:
        items = {item for verdict in verdicts for item in getattr(verdict, part.name)}
        setattr(merged, part.name, sorted(items))
    return merged


class Pattern:
    """One batch's pool results, and the samples that could have a part in them.

    Twins, samples in the same measured pools, are searched as one suspect and never called.
    """

    def __init__(self, batch: SearchSpace, positive: int, negative: int, errors: int) -> None:
        self.pools = batch.pools
        self.positive = positive
        self.errors = errors
        measured = positive | negative
        twins = defaultdict(list)
        # One error more than is allowed, to see what a further wrong pool would change.
        for sample in batch.suspects(negative, errors + 1):
            twins[batch.codes[sample] & measured].append(batch.samples[sample])
        self.codes = list(twins)
        self.groups = list(twins.values())
        self.single = set_of([s for s, group in enumerate(self.groups) if len(group) == 1])
        self._unlimited = self._search(None)

    def verdict(self, limit: int | None) -> Verdict:
        """The answer if at most `limit` samples are positive."""
        bound, notes = self._unlimited
        if bound is None:
            suspects = self._samples(self._in_few_negative_pools())
            return Verdict(Status.AMBIGUOUS, [], suspects, suspects, notes=[CUT_SHORT])
        fits: list[Fit] | None = bound
        # A limit cannot matter if it has room for a sample a positive pool, and one more.
        if limit is not None and limit < min(len(self.codes), self.positive.bit_count() + 1):
            fits, notes = self._search(limit)
        if fits is None:
            fits, notes, limit = bound, [CUT_SHORT], None

        allowed = self._allowed(fits)
        possible = union(fit.ever for fit in self._allowed(bound))
        if allowed:
            verdict = self._explained(allowed, fits, possible, limit)
        else:
            verdict = self._unexplained(fits, is_over_limit=bool(self._allowed(bound)))
        verdict.notes += notes
        return verdict

    def _search(self, limit: int | None) -> tuple[list[Fit] | None, list[str]]:
        for errors, notes in (self.errors + 1, []), (self.errors, [DOUBT_UNCHECKED]):
            steps = Steps(_SEARCH_STEPS + len(self.codes))
            try:
                if limit is None:
                    return fits_of_any_size(self.codes, self.positive, errors, steps), notes
                return fits_within(self.codes, self.positive, errors, limit, steps), notes
            except CutShortError:
                continue
        return None, []

    def _allowed(self, fits: list[Fit]) -> list[Fit]:
        return [fit for fit in fits if fit.overruled.bit_count() <= self.errors]

    def _explained(
        self, allowed: list[Fit], fits: list[Fit], possible: int, limit: int | None
    ) -> Verdict:
        called, overruled, ever = self.single, allowed[0].overruled, 0
        for fit in allowed:
            called &= fit.always
            overruled &= fit.overruled
            ever |= fit.ever
        rivals = [fit for fit in fits if fit.ever & ~ever or called & ~fit.always]
        status = Status.CORRECTED if overruled else Status.UNIQUE if called else Status.NEGATIVE
        verdict = Verdict(
            Status.AMBIGUOUS if ever != called else status,
            positives=self._samples(called),
            candidates=self._samples(ever & ~called),
            masked=self._samples(possible & ~ever),
            overruled=self._pools(overruled),
            doubtful=self._pools(union(fit.overruled for fit in rivals)),
        )
        if rivals and ever == called:
            # With the limit reached, a rival can only replace a positive, which its retest shows.
            is_full = called.bit_count() == limit
            verdict.rivals = self._samples(0 if is_full else union(f.ever for f in rivals) & ~ever)
        if verdict.masked:
            verdict.notes.append(f"assumes at most {limit} positive")
        if rivals:
            verdict.notes.append(FRAGILE)
        verdict.retests = verdict.candidates
        if verdict.candidates and limit is not None:
            self._spare_retests(verdict, limit)
        return verdict

    def _spare_retests(self, verdict: Verdict, limit: int) -> None:
        code_of = {
            sample: code
            for code, group in zip(self.codes, self.groups, strict=True)
            for sample in group
        }
        samples = verdict.candidates + verdict.positives
        retests, is_fewest = fewest_retests(
            [code_of[sample] for sample in samples],
            self.positive,
            self.errors,
            limit,
            candidates=(1 << len(verdict.candidates)) - 1,
        )
        verdict.retests = [samples[place] for place in members(retests)]
        if not is_fewest:
            verdict.notes.append(RETESTS_UNPROVEN)

    def _unexplained(self, nearest: list[Fit], is_over_limit: bool) -> Verdict:
        suspects = self._in_few_negative_pools()
        candidates = self._samples(suspects | union(fit.ever for fit in nearest))
        doubtful = union(fit.overruled for fit in nearest)
        notes = [WRONG_POOL] if nearest else []
        if is_over_limit:
            notes.append(TOO_MANY)
        elif not nearest:
            doubtful = self.positive & ~union(self.codes[s] for s in members(suspects))
            notes.append(NO_FIT)
        return Verdict(
            Status.INCONSISTENT,
            [],
            candidates,
            candidates,
            doubtful=self._pools(doubtful),
            notes=notes,
        )

    def _in_few_negative_pools(self) -> int:
        negatives = ((code & ~self.positive).bit_count() for code in self.codes)
        return set_of([s for s, count in enumerate(negatives) if count <= self.errors])

    def _samples(self, suspects: int) -> list[int]:
        return sorted(sample for suspect in members(suspects) for sample in self.groups[suspect])

    def _pools(self, pools: int) -> list[int]:
        return [self.pools[pool] for pool in members(pools)]
