"""Read names, and what they say about which reads are mates."""

import re
from collections.abc import Sequence
from typing import Protocol

# Mates are numbered at the end of the name (a/1, SRR1.7.1), or in Illumina's comment (1:N:0).
_FIRST_MATE = re.compile(r"(?<=[/._:#-])1(?=\s|$)|(?<=[/._-]R)1(?=\s|$)|(?<=\s)1(?=:[YN]:|$)")


class Read(Protocol):
    """A FASTQ record, as dnaio gives it."""

    name: str
    sequence: str

    @property
    def id(self) -> str: ...

    @property
    def qualities(self) -> str | None: ...

    def reverse_complement(self) -> "Read": ...


#: The reads of one molecule: two mates, or a single read.
Template = Sequence[Read]


def template_name(read: Read) -> str:
    """The name that a read shares with its mate."""
    name = read.id
    return name[:-2] if name.endswith(("/1", "/2")) else name


def second_mate_name(name: str) -> str:
    """The header line with the mate number 1 changed to 2. Unchanged if it has no such number."""
    last = max((match.start() for match in _FIRST_MATE.finditer(name)), default=None)
    return name if last is None else f"{name[:last]}2{name[last + 1 :]}"


def are_numbered_mates(first: str, second: str) -> bool:
    """Whether two header lines are alike but for the mate numbers 1 and 2."""
    one, other = first.split()[:2], second.split()[:2]
    if not (one and other):
        return False
    if one[0] != other[0]:
        return second_mate_name(one[0]) == other[0]
    comments = [" " + "".join(words[1:]) for words in (one, other)]
    numbered = second_mate_name(comments[0])
    # The mates' barcodes may be read differently, so the comparison ends at the first colon.
    return numbered != comments[0] and numbered.split(":")[0] == comments[1].split(":")[0]
