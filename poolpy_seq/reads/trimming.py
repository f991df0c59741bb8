"""Cutting adapters off the 3' ends of reads, with Cutadapt's matcher and its defaults."""

from collections.abc import Sequence

from cutadapt.adapters import BackAdapter, MultipleAdapters

from poolpy_seq.reads.fastq import Template

# Anything shorter would align by chance.
_SHORTEST_KEPT = 20


class Trimmer:
    def __init__(self, adapters: Sequence[str]) -> None:
        self._adapters = MultipleAdapters([BackAdapter(adapter) for adapter in adapters])
        self.trimmed = 0

    def trim(self, template: Template) -> Template | None:
        """The reads without adapter, or None where too little of one is left."""
        matches = [self._adapters.match_to(read.sequence) for read in template]
        if not any(matches):
            return template
        self.trimmed += 1
        reads = tuple(
            match.trimmed(read) if match else read
            for read, match in zip(template, matches, strict=True)
        )
        return reads if min(map(len, reads)) >= _SHORTEST_KEPT else None
