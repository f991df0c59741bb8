"""Peak calling with MACS3."""

import logging
import math
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from poolpy_core.errors import InputError
from poolpy_core.names import file_stem
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import NARROW_PEAK, Peak, peak_table
from poolpy_seq.reads.fragments import Fragments

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

#: MACS3's default for --slocal. Its default for --llocal is ten times as much.
SMALL_WINDOW = 1000
_ROWS_AT_ONCE = 500_000


def call_peaks(
    treatment: Fragments, controls: Iterable[Fragments], genome: Genome, **settings: Any
) -> "pd.DataFrame":
    """The peaks of `run_macs3` as a table."""
    return peak_table(run_macs3(treatment, controls, genome, **settings))


def run_macs3(
    treatment: Fragments,
    controls: Iterable[Fragments],
    genome: Genome,
    *,
    name: str = "library",
    min_fold_enrichment: float = 2.0,
    q_value: float = 0.05,
    broad: bool = False,
    genome_size: int | None = None,
    macs3_options: Sequence[str] = (),
    blacklist: Blacklist | None = None,
    scratch: str | Path | None = None,
) -> list[Peak]:
    """MACS3's peaks against the merged controls. The defaults are the paper's."""
    if not len(treatment):
        return []
    with tempfile.TemporaryDirectory(dir=scratch, prefix="macs3-") as folder:
        work = Path(folder)
        contigs = _write_bedpe([treatment], genome, work / "treatment.bedpe")
        control_contigs = _write_bedpe(controls, genome, work / "control.bedpe")
        if control_contigs and (skipped := contigs - control_contigs):
            logger.warning(
                "%s: MACS3 skips %d contigs that the controls do not cover, such as %s.",
                name,
                len(skipped),
                list(genome.lengths)[min(skipped)],
            )
            if skipped == contigs:
                return []
        command = [
            *("macs3", "callpeak", "--format", "BEDPE", "--treatment", "treatment.bedpe"),
            *(("--control", "control.bedpe") if control_contigs else ()),
            # Duplicates are already gone, or were kept on purpose.
            *("--keep-dup", "all", "--gsize", str(genome_size or genome.size)),
            *("--qvalue", str(q_value), "--fe-cutoff", str(min_fold_enrichment)),
            *("--name", "called", "--tempdir", ".", "--buffer-size", _buffer_size(genome)),
            *(("--broad",) if broad else ()),
            *_local_windows(treatment),
            *macs3_options,
        ]
        run = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
        if run.returncode:
            raise InputError(
                f"MACS3 failed on {name}. Check the config's peaks section. It said:\n"
                + "\n".join(run.stderr.splitlines()[-8:])
            )
        logger.debug(run.stderr)
        peaks = _read_output(next(work.glob("called_peaks.[nb]*Peak")), genome)
    peaks = [peak for peak in peaks if peak.fold >= min_fold_enrichment and peak.start < peak.end]
    if blacklist and peaks:
        offsets = dict(zip(genome.lengths, genome.bounds[:-1].tolist(), strict=True))
        spans = np.array([[offsets[one.chrom] + x for x in (one.start, one.end)] for one in peaks])
        peaks = list(compress(peaks, blacklist.allows(*spans.T)))
    stem = file_stem(name)
    return [peak._replace(name=f"{stem}_peak_{n}") for n, peak in enumerate(peaks, start=1)]


def _local_windows(treatment: Fragments) -> list[str]:
    """MACS3 crashes if its windows for the background are shorter than the mean fragment."""
    small = math.ceil(treatment.lengths.mean())
    return ["--slocal", str(small), "--llocal", str(10 * small)] if small > SMALL_WINDOW else []


def _buffer_size(genome: Genome) -> str:
    """MACS3 sets aside this many rows for every contig, which a draft assembly cannot afford."""
    return str(int(np.clip(10_000_000 // len(genome.contigs), 100, 100_000)))


def _write_bedpe(libraries: Iterable[Fragments], genome: Genome, path: Path) -> set[int]:
    """Write fragments, with contigs by number, which no parser can mistake. Returns those used."""
    used: set[int] = set()
    with path.open("w", encoding="ascii") as stream:
        for fragments in libraries:
            for first in range(0, len(fragments), _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                contigs = genome.contig_numbers(fragments.starts[rows])
                starts = fragments.starts[rows] - genome.bounds[contigs]
                cells = np.column_stack([contigs, starts, starts + fragments.lengths[rows]])
                stream.write("%d\t%d\t%d\n" * len(cells) % tuple(cells.ravel().tolist()))
                used.update(np.unique(contigs).tolist())
    return used


def _read_output(path: Path, genome: Genome) -> list[Peak]:
    """Peaks in the reference's order and names. MACS3 can run past a contig's end."""
    kinds, contigs = NARROW_PEAK.values(), list(genome.lengths.items())
    numbered = [
        Peak(*(kind(cell) for kind, cell in zip(kinds, line.split("\t"), strict=False)))
        for line in path.read_text(encoding="ascii").splitlines()
    ]
    peaks = []
    for peak in sorted(numbered, key=lambda peak: (int(peak.chrom), peak.start, peak.peak)):
        chrom, size = contigs[int(peak.chrom)]
        end = min(peak.end, size)
        peaks.append(peak._replace(chrom=chrom, end=end, peak=min(peak.peak, end - peak.start - 1)))
    return peaks
