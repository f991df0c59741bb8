"""What became of a library's reads, and what the user should be warned of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.tally import Tally

_LEAST_ALIGNMENT_RATE = 0.5
# The share of pairs beyond the insert limit, or in its last twentieth, that is worth a warning.
_MOST_AT_LIMIT = 0.05
_LONGEST_IN_HISTOGRAM = 5000


def summarise(
    library: str,
    tallies: Sequence[Tally],
    molecules: Fragments,
    fragments: int,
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
        "alignment_rate": usable / reads if reads and source != "fragments" else None,
        "fragments": fragments,
        "duplication": 1 - len(molecules) / usable if usable else 0.0,
        "duplicates_removed": not settings.keep_duplicates,
        "trimmed": sum(trimmed) if trimmed else None,
        "insert_size": {
            "median": round(np.median(inserts)) if len(inserts) else None,
            "histogram": {"lengths": lengths.tolist(), "counts": counts.tolist()},
        },
        "warnings": [
            f"Library {library} ({', '.join(files)}): {worry}"
            for files, chunks in lanes.items()
            for worry in _worries(chunks)
        ],
    }


def _worries(chunks: Sequence[Tally]) -> Iterator[str]:
    """Of one lane, so that a good lane cannot hide a bad one."""
    reads = sum(chunk.counts.reads for chunk in chunks)
    usable = sum(len(chunk.anchors) for chunk in chunks)
    limit = chunks[0].counts.max_insert
    if not reads:
        yield "there are no reads. Check that the right file was copied, and copied whole."
    elif usable < _LEAST_ALIGNMENT_RATE * reads:
        mend = (
            "Check that the reference is the right organism, and try align.trim_adapters."
            if limit
            else "Check how it was aligned: pairs count only when flagged as proper."
        )
        yield f"only {usable:,} of {reads:,} reads ({usable / reads:.1%}) gave a fragment. {mend}"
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
