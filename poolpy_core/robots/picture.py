"""Plate maps as SVG."""

from collections.abc import Iterator
from html import escape

from ..tables.plates import ROW_LETTERS
from .plan import Plate, TransferPlan, Well
from .units import shown

_WIDTH, _MARGIN, _HEADING = 960, 30, 54
_COLOURS = {"sample": "#d6e8f7", "pool": "#fde3b8", "control": "#e6dcf2", "diluent": "#d5efdd"}
_CHARACTER_WIDTH = 0.6  # Of the font size, on average.


def plate_maps(plan: TransferPlan) -> str:
    """One picture of all the plates, each under the last."""
    parts, top = [], 0
    for plate in plan.plates:
        parts.append(f'<g transform="translate(0 {top})">{"".join(_drawing(plan, plate))}</g>\n')
        top += _height(plate)
    return _svg("".join(parts), top, "Plate maps")


def plate_map(plan: TransferPlan, plate: Plate) -> str:
    return _svg("".join(_drawing(plan, plate)), _height(plate), f"Map of plate {plate.name}")


def _svg(body: str, height: int, label: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{escape(label)}" font-family="Helvetica, Arial, sans-serif" '
        f'text-anchor="middle" fill="#1c2530"><rect width="100%" height="100%" fill="white"/>\n'
        f"{body}</svg>\n"
    )


def _cell(plate: Plate) -> tuple[int, int]:
    width = min((_WIDTH - 2 * _MARGIN) // plate.labware.columns, 150)
    return width, min(width, 44, 900 // plate.labware.rows)


def _height(plate: Plate) -> int:
    return _HEADING + plate.labware.rows * _cell(plate)[1] + 20


def _drawing(plan: TransferPlan, plate: Plate) -> Iterator[str]:
    labware, (width, height) = plate.labware, _cell(plate)
    about = f"{plate.role}, {labware.description}, up to {shown(labware.capacity)} ({labware.name})"
    yield (
        f'<text x="{_MARGIN}" y="22" font-size="15" text-anchor="start">'
        f'<tspan font-weight="bold">{escape(plate.name)}</tspan>: {escape(about)}</text>'
        f'<text x="{_WIDTH - _MARGIN}" y="22" font-size="12" text-anchor="end" fill="#566270">'
        f"design {plan.design.fingerprint}</text>"
        f'<g transform="translate({_MARGIN} {_HEADING})" font-size="12">'
    )
    for column in range(labware.columns):
        yield f'<text x="{(column + 0.5) * width:g}" y="-6" fill="#566270">{column + 1}</text>'
    wells = {(well.row, well.column): well for well in plan.plates[plate]}
    for row in range(labware.rows):
        y = row * height
        yield f'<text x="-13" y="{y + height // 2 + 4}" fill="#566270">{ROW_LETTERS[row]}</text>'
        for column in range(labware.columns):
            well, x = wells.get((row, column)), column * width
            box = (
                f'<rect x="{x + 1}" y="{y + 1}" width="{width - 3}" height="{height - 3}" '
                f'rx="8" {_paint(plan, well)}/>'
            )
            yield _labelled(well, box, x + width // 2, y + height // 2, width) if well else box
    yield "</g>"


def _paint(plan: TransferPlan, well: Well | None) -> str:
    """A sample that this design does not use keeps its name, and loses its colour."""
    if well is None or (well.kind == "sample" and not plan.drawn[well]):
        return 'fill="white" stroke="#d3d9df"'
    return f'fill="{_COLOURS[well.kind]}" stroke="#66727f"'


def _labelled(well: Well, box: str, x: int, y: int, width: int) -> str:
    large = 13 if width > 60 else 10
    size = large if len(well.label) * large * _CHARACTER_WIDTH <= width - 4 else large - 3
    lines = _wrapped(well.label, max(2, int((width - 4) / (size * _CHARACTER_WIDTH))))
    top = y + size * (0.35 - (len(lines) - 1) / 2)
    texts = "".join(
        f'<text x="{x}" y="{top + number * size:g}" font-size="{size}">{escape(line)}</text>'
        for number, line in enumerate(lines)
    )
    return f"<g><title>{well.name}: {escape(well.label)}</title>{box}{texts}</g>"


def _wrapped(label: str, width: int) -> list[str]:
    """At most three lines. A longer name loses its middle, since names differ most at the ends."""
    if len(label) > 3 * width:
        label = f"{label[: width + width // 2]}…{label[-(2 * width - width // 2 - 1) :]}"
    return [label[start : start + width] for start in range(0, len(label), width)]
