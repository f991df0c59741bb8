"""Calls that look like carry-over of a factor's expression template.

The DNA from which a factor was expressed travels with the protein into exactly that factor's pools,
so it decodes as a certain site on the factor's own gene. Unlike the fragments of a site, those of a
template are spread over the coding sequence and do not reach past its ends.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from poolpy_core.errors import listing
from poolpy_core.likelihood.checks import Check, verdict
from poolpy_core.tables import read_table
from poolpy_seq.decoding.bins import Flags
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome, Positions

FLAG = "template_carryover"

# Of the fragments over a summit on the sample's own gene, the share that must lie within the gene.
_MIN_SHARE_INSIDE = 0.8
# Annotated ends and cloned ends differ by a codon or a primer's tail.
_SLACK = 10
# Lengths in fragments. On a longer gene, fragments that mostly cover one point are a site.
_LONG_GENE, _MAX_SHARE_AT_SUMMIT = 3, 0.75
_MIN_BLOCK, _MAX_BLOCK = 2.5, 50
# Fragment ends must vary by this many bases for a template's edge to be sharper than a site's.
_MIN_LENGTH_SPREAD = 15
# At each edge of a block: the fragments that begin just inside, and as a share of them, outside.
_MIN_AT_EDGE, _MAX_OUTSIDE = 25, 0.1
# The least density at a block's edges and in each of its quarters, as a share of its mean.
_MIN_EVENNESS = 0.5


class Span(NamedTuple):
    start: int
    end: int


#: By sample, where its own genes are on the genome's axis.
OwnGenes = Mapping[str, Sequence[Span]]


def flag_carry_over(experiment: Experiment, decoding: Decoding, genes: OwnGenes) -> Decoding:
    """Add a column `flag` to the events and the assignments, and a check for each sample."""
    genome, assignments = experiment.genome, decoding.assignments
    calls = assignments[assignments["called"]]
    calls = calls.join(decoding.events.set_index("event")[["start", "end"]], on="event")
    on_axis = calls[["start", "end", "summit"]].add(genome.offsets(calls["chrom"]), axis=0)
    is_flagged = pd.Series(False, assignments.index)
    checks = []
    for sample, own in on_axis.groupby(calls["sample"], sort=False):
        pools = _SamplePools(experiment, sample)
        named = genes.get(sample, ())
        on_gene = own.index[[pools.is_on_gene(summit, named) for summit in own["summit"]]]
        on_block = own.index[pools.are_on_blocks(own)]
        flagged = on_gene.union(on_block)
        is_flagged[flagged] = True
        checks.append(_check(sample, calls["event"][flagged].tolist(), not on_gene.empty))

    in_flagged = decoding.events["event"].isin(assignments["event"][is_flagged])
    return replace(
        decoding,
        events=decoding.events.assign(flag=np.where(in_flagged, FLAG, "")),
        assignments=assignments.assign(flag=np.where(is_flagged, FLAG, "")),
        checks=pd.DataFrame(
            [*decoding.checks.itertuples(index=False), *checks], columns=Check._fields
        ),
    )


def _check(sample: str, events: Sequence[str], is_own_gene: bool) -> Check:
    evidence = (
        "on its own gene, and the fragments there end where the gene does"
        if is_own_gene
        else "on an even block of fragments with sharp ends, unlike a binding site"
    )
    warning = (
        f"{sample} is called at {listing(events)} {evidence}. This is probably carry-over of the "
        f"DNA from which it was expressed. Such calls have the flag {FLAG}; do not take them as "
        "binding without another assay."
    )
    return verdict(FLAG, sample, len(events), warning if events else "")


def read_own_genes(samples: Sequence[str], path: str | Path, genome: Genome) -> OwnGenes:
    """The genes whose name or id is a sample's name, or a word in it, as crp is in Halo-CRP.

    `path` is the table of genes that the workflow made from the annotation.
    """
    genes = read_table(path)
    spans = genes.numbers([genes.require("start"), genes.require("end")]).astype(np.int64)
    places = map(Span._make, (spans + genome.offsets(genes.texts("chrom"))[:, None]).tolist())
    by_name = defaultdict(set)
    for place, name, gene_id in zip(
        places, genes.texts("gene"), genes.texts("gene_id"), strict=True
    ):
        # GFF3 ids have a prefix, as in gene:AT1G01060 and gene-b3357.
        for label in (name, gene_id, re.sub("^gene[:-]", "", gene_id)):
            by_name[label.casefold()].add(place)
    names = {sample: {sample, *re.split(r"[\W_]+", sample)} for sample in samples}
    return {
        sample: sorted({place for name in names[sample] for place in by_name[name.casefold()]})
        for sample in samples
    }


def with_breaks_at(experiment: Experiment, genes: OwnGenes) -> Experiment:
    """Keep a site at a sample's own promoter from being one event with the template beside it."""
    spans = [span for sample in experiment.design.samples for span in genes.get(sample, ())]
    # A template's first summit is further inside than this.
    inset = experiment.fragment_length // 3
    breaks = [place for start, end in spans for place in (start + inset, end - inset)]
    return replace(experiment, breaks=sorted(breaks))


class _SamplePools:
    """The fragments of all the pools that hold one sample."""

    def __init__(self, experiment: Experiment, sample: str) -> None:
        design = experiment.design
        code = design.matrix[design.samples.index(sample)]
        names = chain(*(experiment.pools[pool] for pool in compress(design.pools, code)))
        self._libraries = [experiment.libraries[name] for name in names]
        self._length = experiment.fragment_length

    def is_on_gene(self, summit: int, genes: Sequence[Span]) -> bool:
        return any(self._fills(gene, summit) for gene in genes if gene.start <= summit < gene.end)

    def _fills(self, gene: Span, summit: int) -> bool:
        """Whether the fragments at a summit are those of a template, and not of a site."""
        starts, ends = self._fragments(gene.start - 3 * self._length, gene.end)
        is_inside = (starts >= gene.start - _SLACK) & (ends <= gene.end + _SLACK)
        at_summit = (starts <= summit) & (summit < ends)
        if not at_summit.any() or is_inside[at_summit].mean() < _MIN_SHARE_INSIDE:
            return False
        if gene.end - gene.start < _LONG_GENE * self._length:
            return True
        background = self._background(gene)
        excess = is_inside.sum() - background * (gene.end - gene.start - self._length)
        return bool(at_summit.sum() - background * self._length < _MAX_SHARE_AT_SUMMIT * excess)

    def are_on_blocks(self, calls: pd.DataFrame) -> Flags:
        """For each call, whether its summit is on an even block of fragments with sharp ends."""
        summits = calls["summit"].to_numpy()
        found = np.zeros(len(calls), dtype=bool)
        for stretch in self._stretches(calls):
            if block := self._block(stretch):
                found |= (block.start <= summits) & (summits < block.end)
        return found

    def _stretches(self, calls: pd.DataFrame) -> Iterator[Span]:
        """Runs of neighbouring calls, since one template may have become several events."""
        ordered = calls.sort_values("start")
        is_apart = ordered["start"] > ordered["end"].cummax().shift() + self._length
        runs = ordered.groupby(is_apart.cumsum()).agg({"start": "min", "end": "max"})
        is_fit = (runs["end"] - runs["start"]).between(
            _MIN_BLOCK * self._length, _MAX_BLOCK * self._length
        )
        return map(Span._make, runs[is_fit].to_numpy().tolist())

    def _block(self, stretch: Span) -> Span | None:
        starts, ends = self._fragments(stretch.start - 3 * self._length, stretch.end + self._length)
        if len(starts) < 2 * _MIN_AT_EDGE or (spread := np.std(ends - starts)) < _MIN_LENGTH_SPREAD:
            return None
        width = int(min(spread, self._length / 4))
        low, high = stretch.start - self._length, stretch.end + self._length
        first, left_in, left_out = _sharpest_rise(starts, low, high, width)
        last, right_in, right_out = _sharpest_rise(-ends, -high, -low, width)
        block = Span(first, -last)
        if block.end - block.start < _MIN_BLOCK * self._length:
            return None
        background = self._background(stretch)
        inside = min(left_in, right_in) - background * width
        outside = max(left_out, right_out) - background * width
        if inside < _MIN_AT_EDGE or outside > _MAX_OUTSIDE * inside:
            return None
        span = block.start + self._length / 2, block.end - self._length / 2
        quarters = np.histogram((starts + ends) / 2, 4, span)[0] * 4 / np.ptp(span) - background
        is_even = min(quarters.min(), inside / width) >= _MIN_EVENNESS * quarters.mean()
        return block if is_even else None

    def _background(self, around: Span) -> float:
        """Fragments per base, in the lower of the two flanks."""
        gap, flank = 2 * self._length, 5 * self._length
        lows = around.start - gap - flank, around.end + gap
        return min(len(self._fragments(low, low + flank)[0]) for low in lows) / flank

    def _fragments(self, low: int, high: int) -> tuple[Positions, Positions]:
        """The starts and ends of the fragments that start in a stretch."""
        parts = [(one, slice(*one.starts.searchsorted([low, high]))) for one in self._libraries]
        starts = np.concatenate([one.starts[part] for one, part in parts])
        return starts, starts + np.concatenate([one.lengths[part] for one, part in parts])


def _sharpest_rise(positions: Positions, low: int, high: int, width: int) -> tuple[int, int, int]:
    """Where the density of positions steps up most, with the counts just after and just before."""
    below = np.sort(positions).searchsorted(np.arange(low - width, high + width + 1))
    counts = below[width:] - below[:-width]
    after, before = counts[width:], counts[:-width]
    best = int(np.argmax(np.sqrt(after + 1) - np.sqrt(before + 1)))
    return low + best, int(after[best]), int(before[best])
