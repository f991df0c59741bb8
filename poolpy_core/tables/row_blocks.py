"""Rows split into cells, a block at a time so that large tables need little memory."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..limits import MAX_CELL_CHARACTERS

_CELLS_PER_BLOCK = 100_000
_BYTES_PER_BLOCK = 200_000
_KEY_BYTES = 7
_KEY_MASKS = np.array([(1 << 8 * length) - 1 for length in range(_KEY_BYTES + 1)], np.int64)
_END = "\0"


class Block(NamedTuple):
    """Row r stands on line ``lines[r]`` and has ``widths[r]`` cells, which are ``texts[codes]``."""

    lines: NDArray[np.int64]
    widths: NDArray[np.int64]
    codes: NDArray[np.intp]
    texts: list[str]


def text_blocks(name: str, text: str, delimiter: str) -> Iterator[Block]:
    content = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    if b'"' in content:
        return row_blocks(_quoted_rows(name, content, delimiter))
    return _unquoted_blocks(content, ord(delimiter))


def row_blocks(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Block]:
    """Blocks from rows that come with their line numbers."""
    lines: list[int] = []
    widths: list[int] = []
    texts: list[str] = []

    def block() -> Block:
        codes, distinct = pd.factorize(np.array(texts, object))
        return Block(np.array(lines), np.array(widths), codes, distinct.tolist())

    for line, cells in rows:
        lines.append(line)
        widths.append(len(cells))
        texts += cells
        if len(texts) + len(lines) > _CELLS_PER_BLOCK:
            yield block()
            lines, widths, texts = [], [], []
    if lines:
        yield block()


def number_cells(cells: NDArray[np.object_]) -> tuple[NDArray[np.intp], list]:
    """Number cells by their objects' addresses, which is far quicker than comparing texts."""
    codes, addresses = pd.factorize(np.frombuffer(cells.tobytes(), np.intp))
    return codes.reshape(cells.shape), cells.flat[_examples(codes, len(addresses))].tolist()


def _examples(codes: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    """For each code, one place where it stands."""
    places = np.empty(count, np.intp)
    places[codes] = np.arange(len(codes))
    return places


def cell_too_long(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: a cell is longer than {MAX_CELL_CHARACTERS:,} characters. "
        "Look for a quotation mark that is not closed."
    )


def _quoted_rows(name: str, content: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")
    # A quotation mark left open swallows the rest of the file, and this last line with it.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise cell_too_long(name, line) from None
    if line < reader.line_num:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed. Close or remove it."
        )


def _unquoted_blocks(content: bytes, delimiter: int) -> Iterator[Block]:
    start, line = 0, 1
    while start < len(content):
        stop = content.find(b"\n", start + _BYTES_PER_BLOCK) + 1 or len(content)
        block = _split(content[start:stop].removesuffix(b"\n") + b"\n", delimiter, line)
        yield block
        start, line = stop, line + len(block.lines)


def _split(content: bytes, delimiter: int, first_line: int) -> Block:
    """Several times faster than the csv module, as it makes one string of equal short cells."""
    characters = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero((characters == delimiter) | (characters == ord("\n")))
    starts = np.concatenate([[0], ends[:-1] + 1])
    lengths = ends - starts
    eight_bytes = np.ndarray(len(content), "<i8", content + bytes(8), strides=(1,))
    short_keys = eight_bytes[starts] & _KEY_MASKS[lengths.clip(max=_KEY_BYTES)]
    codes, keys = pd.factorize(np.where(lengths <= _KEY_BYTES, short_keys, -ends))
    example = _examples(codes, len(keys))
    spans = zip(starts[example].tolist(), ends[example].tolist(), strict=True)
    texts = [content[start:end].decode() for start, end in spans]
    widths = np.diff(np.flatnonzero(characters[ends] == ord("\n")), prepend=-1)
    return Block(first_line + np.arange(len(widths)), widths, codes, texts)
