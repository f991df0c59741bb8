"""What became of a library's reads, and what the user should be warned of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.tally import Tally

_LEAST_ALIGNMENT_RATE = 0.5
# The share of pairs beyond the insert limit, or in its last twentieth, that is worth a warning.
_MOST_AT_LIMIT = 0.05
# Any other loss is reported from this share of a lane's reads.
_LEAST_REPORTED = 0.02
_LONGEST_IN_HISTOGRAM = 5000
_LONGEST_SHORT_READ = 101
_LOSSES = {
    "read_through": (
        "run into adapter, because their inserts are shorter than the reads, and are mostly lost. "
        "Set align.trim_adapters to true."
    ),
    "too_short": "are too short for this aligner, and were lost. Set align.aligner to bowtie2.",
    "not_flagged": (
        "face their mates but are not flagged as properly paired, so they were left out. This is "
        "typical of adapter read-through: trim the reads, and align them again."
    ),
    "without_mate": (
        "are flagged as properly paired, but their mates are not in the file, so they were left "
        "out. Give the BAM file as it was before filtering, and use align.min_mapq."
    ),
    "repeated_names": (
        "are unpaired and have the name of another read. If mates were aligned as single reads, "
        "each pair counts twice: align them again as pairs."
    ),
    "on_other_contigs": "are aligned to contigs that the reference lacks, and were left out.",
}


def summarise(
    library: str,
    tallies: Sequence[Tally],
    molecules: Fragments,
    fragments: Fragments,
    settings: FragmentSettings,
) -> dict[str, Any]:
    """`molecules` are the tallies' distinct rows."""
    lanes = defaultdict(list)
    for tally in tallies:
        lanes[tuple(tally.counts.files)].append(tally)
    reads = sum(tally.counts.reads for tally in tallies)
    source = tallies[0].counts.source
    pairs = sum(tally.counts.pairs for tally in tallies)
    usable = sum(len(tally.anchors) for tally in tallies)
    trimmed = [tally.counts.trimmed for tally in tallies if tally.counts.trimmed is not None]
    inserts = molecules.lengths[molecules.lengths > 0]
    lengths, counts = np.unique(inserts[inserts <= _LONGEST_IN_HISTOGRAM], return_counts=True)
    return {
        "library": library,
        "source": source,
        "layout": "paired" if pairs == reads else "mixed" if pairs else "single",
        "files": [path for files in lanes for path in files],
        "reads": reads,
        "usable": usable,
        "filtered": sum(tally.counts.filtered for tally in tallies),
        "alignment_rate": usable / reads if reads and source != "fragments" else None,
        "fragments": len(fragments),
        "mean_length": round(fragments.lengths.mean(), 1) if len(fragments) else None,
        "duplication": 1 - len(molecules) / usable if usable else 0.0,
        "duplicates_removed": not settings.keep_duplicates,
        "trimmed": sum(trimmed) if trimmed else None,
        "insert_size": {
            "median": round(np.median(inserts)) if len(inserts) else None,
            "histogram": {"lengths": lengths.tolist(), "counts": counts.tolist()},
        },
        "warnings": [
            f"Library {library} ({', '.join(files)}): {warning}"
            for files, chunks in lanes.items()
            for warning in _lane_warnings(chunks)
        ],
    }


def _lane_warnings(chunks: Sequence[Tally]) -> Iterator[str]:
    """Each lane is judged alone, so that a good lane cannot hide a bad one."""
    reads = sum(chunk.counts.reads for chunk in chunks)
    usable = sum(len(chunk.anchors) for chunk in chunks)
    if not reads:
        yield "there are no reads. Check that the right file was copied, and copied whole."
        return
    if chunks[0].counts.source == "fragments":
        yield from _bed_warnings(chunks[0].lengths)
        return
    if usable < _LEAST_ALIGNMENT_RATE * reads:
        fix = (
            "Check that the reference is the right organism, and try align.trim_adapters."
            if chunks[0].counts.source == "reads"
            else "Check how it was aligned: pairs count only when flagged as proper."
        )
        yield f"only {usable:,} of {reads:,} reads ({usable / reads:.1%}) gave a fragment. {fix}"
    for count, explanation in _LOSSES.items():
        lost = sum(getattr(chunk.counts, count) for chunk in chunks)
        if count in ("read_through", "too_short"):
            lost = min(lost, reads - usable)  # These may have aligned all the same.
        if lost >= _LEAST_REPORTED * reads:
            yield f"{lost / reads:.0%} of reads {explanation}"
    yield from _insert_warnings(chunks, usable)


def _insert_warnings(chunks: Sequence[Tally], usable: int) -> Iterator[str]:
    limit = chunks[0].counts.max_insert
    beyond = sum(chunk.counts.too_long for chunk in chunks)
    if beyond > _MOST_AT_LIMIT * (usable + beyond):
        lost = f"{beyond / (usable + beyond):.0%} of inserts are over"
        if limit:
            yield f"{lost} the limit of {limit} bp and were lost. Raise align.max_insert."
        else:
            yield f"{lost} the aligner's limit and were lost. Align again with a higher one."
    elif limit:
        near = sum(int((chunk.lengths > 0.95 * limit).sum()) for chunk in chunks)
        if near > _MOST_AT_LIMIT * usable:
            yield (
                f"{near / usable:.0%} of inserts press on the limit of {limit} bp, so longer ones "
                "may be lost. Raise align.max_insert."
            )


def _bed_warnings(lengths: NDArray[np.int32]) -> Iterator[str]:
    if len(lengths) >= 100:
        typical = np.median(lengths)
        if typical <= _LONGEST_SHORT_READ and np.mean(lengths == typical) > 0.8:
            yield (
                f"most rows are exactly {typical:.0f} bp long, so they look like reads. Give whole "
                "fragments, or the BAM file: as reads, a pair counts twice."
            )
