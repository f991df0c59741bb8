"""Peak calling with MACS3."""

import logging
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core.errors import InputError
from poolpy_core.names import file_stem
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import no_peaks, read_peaks
from poolpy_seq.reads.fragments import Fragments

logger = logging.getLogger(__name__)

_ROWS_AT_ONCE = 500_000


def call_peaks(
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
) -> pd.DataFrame:
    """MACS3's peaks against the merged controls. The defaults are the paper's."""
    if not len(treatment):
        return no_peaks()
    with tempfile.TemporaryDirectory(dir=scratch, prefix="macs3-") as folder:
        work = Path(folder)
        contigs = _write_bedpe([treatment], genome, work / "treatment.bedpe")
        control_contigs = _write_bedpe(controls, genome, work / "control.bedpe")
        if control_contigs and (skipped := contigs - control_contigs):
            logger.warning(
                "%s: MACS3 skips %d contigs that the controls do not cover, such as %s.",
                name,
                len(skipped),
                genome.contigs[min(skipped)],
            )
            if skipped == contigs:
                return no_peaks()
        command = [
            *("macs3", "callpeak", "--format", "BEDPE", "--treatment", "treatment.bedpe"),
            *(("--control", "control.bedpe") if control_contigs else ()),
            # Duplicates are already gone, or were kept on purpose.
            *("--keep-dup", "all", "--gsize", str(genome_size or genome.size)),
            *("--qvalue", str(q_value), "--fe-cutoff", str(min_fold_enrichment)),
            *("--name", "called", "--tempdir", ".", "--buffer-size", _buffer_size(genome)),
            *(("--broad",) if broad else ()),
            *macs3_options,
        ]
        run = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
        if run.returncode:
            raise InputError(
                f"MACS3 failed on {name}. Check the config's peaks section. It said:\n"
                + "\n".join(run.stderr.splitlines()[-8:])
            )
        logger.debug(run.stderr)
        peaks = read_peaks(next(work.glob("called_peaks.[nb]*Peak")))
    peaks = _on_contigs(peaks[peaks["fold"] >= min_fold_enrichment], genome)
    if blacklist:
        peaks = peaks[blacklist.allows(*place_intervals(peaks, genome, name))]
    names = [f"{file_stem(name)}_peak_{number + 1}" for number in range(len(peaks))]
    return peaks.assign(name=names).reset_index(drop=True)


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


def _on_contigs(peaks: pd.DataFrame, genome: Genome) -> pd.DataFrame:
    """Peaks in the reference's order and names. MACS3 can run past a contig's end."""
    peaks = peaks.astype({"chrom": np.int64}).sort_values(["chrom", "start", "peak"])
    contigs = peaks["chrom"].to_numpy()
    ends = np.minimum(peaks["end"], np.diff(genome.bounds)[contigs])
    peaks = peaks.assign(
        chrom=genome.contigs[contigs],
        end=ends,
        peak=np.minimum(peaks["peak"], ends - peaks["start"] - 1),
    )
    return peaks[peaks["start"] < peaks["end"]]
