"""Adapter read-through: finding it, and trimming it off the 3' ends of reads."""

from collections.abc import Sequence

from poolpy_seq.reads.fastq import Records

# A shorter read would align by chance.
_MIN_LENGTH = 20
# A match of this many bases is unlikely to be a coincidence.
_SEED = 12
_MAX_OVERLAP_ERROR_RATE = 0.1
_COMPLEMENT = str.maketrans("ACGT", "TGCA")


class Trimmer:
    """Uses Cutadapt's matcher with its defaults, and for pairs also the overlap of the mates."""

    def __init__(self, adapters: Sequence[str]) -> None:
        # Imported here because it is slow to load, and most jobs do not trim.
        from cutadapt.adapters import BackAdapter, MultipleAdapters

        self._adapters = MultipleAdapters([BackAdapter(adapter) for adapter in adapters])
        self.trimmed = 0

    def trim(self, template: Records) -> Records:
        """The reads without adapter, or no reads where too little of one is left."""
        if insert := _short_insert(template):
            reads = tuple(read[:insert] for read in template)
        else:
            matches = [self._adapters.match_to(read.sequence) for read in template]
            if not any(matches):
                return template
            reads = tuple(
                match.trimmed(read) if match else read
                for read, match in zip(template, matches, strict=True)
            )
        self.trimmed += 1
        return reads if min(map(len, reads)) >= _MIN_LENGTH else ()


def count_read_through(templates: Sequence[Records], adapters: Sequence[str]) -> int:
    """How many of the templates plainly run into adapter."""
    seeds = [adapter[:_SEED].upper() for adapter in adapters]
    return sum(
        any(seed in template[0].sequence for seed in seeds) or _short_insert(template) > 0
        for template in templates
    )


def _short_insert(template: Records) -> int:
    """The length of an insert that is shorter than a read, from the mates' overlap. Otherwise 0.

    This finds unlisted adapters too, and remnants of one or two bases, which are enough to make
    Bowtie2 reject the pair.
    """
    if len(template) != 2:
        return 0
    first, second = template[0].sequence, template[1].sequence
    insert = second.rfind(_reverse_complement(first[:_SEED])) + _SEED
    if not _SEED <= insert <= len(first) or insert == len(first) == len(second):
        return 0
    errors = sum(map(str.__ne__, first, _reverse_complement(second[:insert])))
    return insert if errors <= _MAX_OVERLAP_ERROR_RATE * insert else 0


def _reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]
