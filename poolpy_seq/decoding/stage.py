"""The workflow's decode stage: from the libraries' files to the decoded tables, batch by batch."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from poolpy_core import Design
from poolpy_core.tables import write_table
from poolpy_seq.decoding.carry_over import OwnGenes, flag_carry_over, with_breaks_at
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.decoding.per_sample import write_sample_files
from poolpy_seq.decoding.threshold import decode_by_threshold
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import read_peaks
from poolpy_seq.project.batches import AssayBatch, SheetRow, join_tables, split_batches
from poolpy_seq.reads.fragments import Fragments

logger = logging.getLogger(__name__)

Files = Mapping[str, str | Path]


@dataclass(frozen=True)
class Stage:
    """`fragments` and `peaks` give files by library. Only the threshold method reads peaks."""

    design: Design
    genome: Genome
    blacklist: Blacklist
    sheet: Sequence[SheetRow]
    fragments: Files
    peaks: Files
    min_probability: float
    min_overlap: float
    labels_checked: bool
    max_positives: int | None
    pool_errors: int | None
    own_genes: OwnGenes

    def decode(self, method: str, sample_files: tuple[Files, Files] | None = None) -> Decoding:
        """Decode every batch. `sample_files` says where each sample's peaks and track go."""
        batches = split_batches(self.design, self.sheet)
        parts: list[Decoding] = []
        for batch in batches:
            experiment = with_breaks_at(self._load(batch), self.own_genes)
            part = self._decode_batch(experiment, method)
            part = part.numbered_after(sum(len(earlier.events) for earlier in parts))
            parts.append(flag_carry_over(experiment, part, self.own_genes))
            if sample_files:
                write_sample_files(experiment, parts[-1], *sample_files)
        tables = zip(*(vars(part).values() for part in parts), strict=True)
        joined = Decoding(*(join_tables(batches, alike) for alike in tables))
        joined.events["design"] = self.design.fingerprint
        # It goes last, so that the columns of release 0.1.0 keep their positions.
        joined.events["flag"] = joined.events.pop("flag")
        return joined

    def _load(self, batch: AssayBatch) -> Experiment:
        names = chain(*batch.pools.values(), batch.controls)
        libraries = {name: Fragments.load(self.fragments[name]) for name in names}
        return Experiment(
            batch.design,
            self.genome,
            libraries,
            batch.pools,
            batch.controls,
            self.blacklist,
            batch.pool_controls,
        )

    def _decode_batch(self, experiment: Experiment, method: str) -> Decoding:
        if method == "likelihood":
            return decode_by_likelihood(
                experiment, min_probability=self.min_probability, labels_checked=self.labels_checked
            )
        peaks = {name: read_peaks(self.peaks[name]) for name in chain(*experiment.pools.values())}
        return decode_by_threshold(
            experiment,
            peaks,
            min_overlap=self.min_overlap,
            max_positives=self.max_positives,
            pool_errors=self.pool_errors,
        )


def write_tables(decoding: Decoding, files: Files) -> None:
    """Write each table to the file of its name, and repeat the failed checks as warnings."""
    for name, table in vars(decoding).items():
        write_table(table, files[name])
    failed = decoding.checks[decoding.checks["status"] != "ok"]
    for _, messages in failed.groupby("check", sort=False)["message"]:
        more = f" {files['checks']} has {len(messages) - 1} more like this." * (len(messages) > 3)
        for message in messages[:1] if more else messages:
            logger.warning("%s%s", message, more)
