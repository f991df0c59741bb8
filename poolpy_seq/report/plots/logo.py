"""Sequence logos."""

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.report.plots.svg import MUTED, RULE, Canvas

_COLUMN, _HEIGHT, _LEFT = 11, 44, 14
_SMALLEST_BITS = 0.02
# Outlines that fill a square of 100, so that a letter is exactly as tall as its share.
_RING = "M97 22C87 6 71 0 54 0C20 0 2 20 2 50S20 100 54 100C71 100 87 95 97 "
_LETTERS = (
    ("A", "#2e9150", "M0 100L39 0H61L100 100H78L69 76H31L22 100ZM37 59H63L50 23Z"),
    ("C", "#2d62b5", _RING + "78L80 67C74 78 65 82 54 82C34 82 24 69 24 50S34 18 54 18"
        "C65 18 74 22 80 33Z"),
    ("G", "#e8a317", _RING + "86V46H53V62H77V76C71 80 63 82 54 82C34 82 24 69 24 50S34 18 54 18"
        "C65 18 74 22 80 32Z"),
    ("T", "#c8382f", "M2 0H98V18H61V100H39V18H2Z"),
)  # fmt: skip


def logo_plot(matrix: NDArray[np.floating]) -> str:
    """Letters as tall as their share of each column's information, from 0 to 2 bits."""
    consensus = "".join(_LETTERS[best][0] for best in matrix.argmax(axis=1))
    canvas = Canvas(_LEFT + _COLUMN * len(matrix), _HEIGHT + 4, f"Logo of {consensus}")
    canvas.box(_LEFT - 4, 2, 1, _HEIGHT, fill=RULE)
    canvas.text(0, 6, "2", fill=MUTED, font_size=9)
    canvas.text(0, _HEIGHT - 1, "0", fill=MUTED, font_size=9)
    information = 2 + (matrix * np.log2(np.maximum(matrix, 1e-9))).sum(axis=1)
    for column, bits in enumerate(matrix * information[:, None]):
        y = _HEIGHT + 2.0
        for letter in np.argsort(bits, kind="stable"):
            if bits[letter] < _SMALLEST_BITS:
                continue
            height = bits[letter] / 2 * _HEIGHT
            y -= height
            x, stretch = _LEFT + _COLUMN * column, f"{(_COLUMN - 0.5) / 100} {height / 100:.4f}"
            _, colour, outline = _LETTERS[letter]
            place = f"translate({x} {y:.2f}) scale({stretch})"
            canvas.add("path", d=outline, fill=colour, fill_rule="evenodd", transform=place)
    return str(canvas)
