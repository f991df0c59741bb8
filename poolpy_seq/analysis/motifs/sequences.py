"""DNA as arrays of numbers, with a row for each sequence."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

LETTERS = "ACGT"
Sequences = NDArray[np.uint8]

_TO_NUMBERS = bytes(LETTERS.index(chr(byte)) if chr(byte) in LETTERS else 4 for byte in range(256))
# Longer than any motif, so that two sequences sharing such a word are copies of one locus.
_REPEAT_LENGTH = 32


def encode(texts: list[str]) -> Sequences:
    """Sequences of equal length. Any letter other than A, C, G and T becomes 4."""
    numbers = np.frombuffer("".join(texts).encode().translate(_TO_NUMBERS), np.uint8)
    return numbers.reshape(len(texts), len(texts[0]) if texts else 0)


def decode(sequence: Iterable[int]) -> str:
    return "".join(LETTERS[number] for number in sequence)


def both_strands(sequences: Sequences) -> Sequences:
    """Indexed by sequence, strand and position."""
    return np.stack([sequences, 3 - sequences[:, ::-1]], axis=1)


def summit_windows(fasta: str | Path, peaks: pd.DataFrame, width: int) -> Iterator[str]:
    """The sequence around each summit, padded with N where the contig is shorter than that."""
    import pysam

    with pysam.FastaFile(str(fasta)) as genome:
        for contig, summit in zip(peaks["chrom"], peaks["summit"], strict=True):
            start = max(0, min(summit - width // 2, genome.get_reference_length(contig) - width))
            yield genome.fetch(contig, start, start + width).upper().ljust(width, "N")


def summit_sequences(fasta: str | Path, peaks: pd.DataFrame, width: int, most: int) -> Sequences:
    """The sequence around the strongest summits, without gaps in the assembly or repeats.

    Overlapping windows and copies of a repeat would pass for a motif, so only the first counts.
    """
    kept: list[str] = []
    seen: set[str] = set()
    strongest = peaks.sort_values("strength", ascending=False, kind="stable")
    for text in summit_windows(fasta, strongest, width):
        if set(text) - set(LETTERS) or not seen.isdisjoint(_words(text)):
            continue
        kept.append(text)
        seen |= _words(text) | _words(text.translate(str.maketrans("ACGT", "TGCA"))[::-1])
        if len(kept) == most:
            break
    return encode(kept)


def _words(text: str) -> set[str]:
    return {text[at : at + _REPEAT_LENGTH] for at in range(len(text) - _REPEAT_LENGTH + 1)}


def shuffled(sequences: Sequences, random: np.random.Generator) -> Sequences:
    """Each sequence in another order with the same dinucleotides (Altschul and Erickson, 1985)."""
    return np.array([_euler_walk(row, random) for row in sequences.tolist()], np.uint8)


def _euler_walk(letters: list[int], random: np.random.Generator) -> list[int]:
    exits: list[list[int]] = [[], [], [], []]
    for here, following in pairwise(letters):
        exits[here].append(following)
    while True:
        for choices in exits:
            random.shuffle(choices)
        if _last_exits_reach(exits, letters[-1]):
            break
    walk = letters[:1]
    while exits[walk[-1]]:
        walk.append(exits[walk[-1]].pop())
    return walk


def _last_exits_reach(exits: list[list[int]], goal: int) -> bool:
    """A walk uses every exit just when the exits it takes last lead on to the final letter."""
    places = {letter for letter in range(4) if exits[letter]}
    for _ in range(3):
        places = {exits[letter][0] for letter in places - {goal}}
    return places <= {goal}
