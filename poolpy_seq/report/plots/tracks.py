"""One event: every pool's track on one scale, beside the pools that hold its samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.report.plots.svg import (
    ABSENT,
    INK,
    MUTED,
    PALE,
    POOLED,
    RULE,
    SINGLE,
    Canvas,
    shortened,
    text_width,
)

POINTS = 90

_WIDTH, _LEFT, _TOP = 340, 72, 56
_CODE_WIDTH = 40
_ROOMY_TRACKS = 8
_BASELINE = 0.7


class Track(NamedTuple):
    name: str
    #: Fold enrichment at `POINTS` places across the region.
    values: NDArray[np.float64]
    #: Whether each of the region's samples is in this pool. None for a single assay.
    code: Sequence[bool] | None


class Gene(NamedTuple):
    start: int
    end: int
    strand: str
    name: str


@dataclass(frozen=True)
class Region:
    title: str
    chrom: str
    start: int
    end: int
    event: tuple[int, int]
    #: The samples whose codes are shown. The first `assigned` are the called ones.
    samples: Sequence[str]
    assigned: int
    tracks: Sequence[Track]
    genes: Sequence[Gene]


def tracks_plot(region: Region) -> str:
    pitch = 32 if len(region.tracks) <= _ROOMY_TRACKS else 18
    bottom = _TOP + pitch * len(region.tracks)
    right = _WIDTH - 4 - _CODE_WIDTH * max(len(region.samples), 1)
    canvas = Canvas(_WIDTH, bottom + (34 if region.genes else 4), region.title)

    def x_of(position: int) -> float:
        return float(np.interp(position, (region.start, region.end), (_LEFT, right)))

    top = max(2.0, *(float(track.values.max()) for track in region.tracks))
    canvas.text(0, 9, shortened(region.title, 42), font_weight=600, font_size=13)
    locus = f"{shortened(region.chrom)}:{region.start:,}–{region.end:,}"
    canvas.text(0, 26, locus, fill=MUTED, font_size=11)
    canvas.text(_LEFT, _TOP - 9, f"0 to {top:,.0f}-fold", fill=MUTED, font_size=10)
    first, last = map(x_of, region.event)
    canvas.box(first, _TOP, last - first, bottom - _TOP, fill=PALE)
    for place, sample in enumerate(region.samples):
        x, ink = right + _CODE_WIDTH * (place + 0.6), INK if place < region.assigned else MUTED
        canvas.text(x, _TOP - 9, shortened(sample, 6), "middle", font_size=10, fill=ink)

    for row, track in enumerate(region.tracks):
        floor = _TOP + pitch * (row + 1)
        middle = floor - pitch / 2 + 1
        canvas.text(_LEFT - 6, middle, shortened(track.name, 10), "end", font_size=11)
        heights = _BASELINE + track.values / top * (pitch - 4)
        outline = " ".join(
            f"{x:.0f} {floor - height:.1f}"
            for x, height in zip(np.linspace(_LEFT, right, POINTS), heights, strict=True)
        )
        path = f"M{_LEFT} {floor}L{outline}V{floor}Z"
        canvas.add("path", d=path, fill=_colour(track, region.assigned), tip=track.name)
        for place, is_in in enumerate(track.code or ()):
            x = right + _CODE_WIDTH * (place + 0.6)
            _digit(canvas, x, middle, is_in, POOLED if place < region.assigned else MUTED)
    spans = [(x_of(gene.start), x_of(gene.end), gene) for gene in region.genes]
    _genes(canvas, spans, (first + last) / 2, bottom + 10)
    return str(canvas)


def _colour(track: Track, assigned: int) -> str:
    if track.code is None:
        return SINGLE
    return POOLED if any(track.code[:assigned]) else ABSENT


def _digit(canvas: Canvas, x: float, y: float, is_in: bool, colour: str) -> None:
    fill, edge, ink = (colour, colour, "white") if is_in else ("white", RULE, MUTED)
    canvas.box(x - 8, y - 8, 16, 16, rx=3, fill=fill, stroke=edge)
    canvas.text(x, y, str(int(is_in)), "middle", font_size=10, fill=ink)


def _genes(canvas: Canvas, spans: list[tuple[float, float, Gene]], centre: float, y: float) -> None:
    """Where names would collide, that of the gene nearer the event is kept."""
    labels: list[tuple[float, float]] = []
    for left, right, gene in sorted(
        spans, key=lambda span: max(span[0] - centre, centre - span[1])
    ):
        tail, point = (right, left) if gene.strand == "-" else (left, right)
        neck = point - np.clip(point - tail, -6, 6) * (gene.strand in ("+", "-"))
        arrow = f"M{tail:.0f} {y - 4}H{neck:.0f}L{point:.0f} {y}L{neck:.0f} {y + 4}H{tail:.0f}Z"
        canvas.add("path", d=arrow, fill=MUTED, tip=gene.name)
        name = shortened(gene.name)
        x, half = (left + right) / 2, 0.45 * text_width(name)
        if all(abs(x - other) > half + reach for other, reach in labels):
            labels.append((x, half))
            canvas.text(x, y + 14, name, "middle", font_size=10, font_style="italic")
