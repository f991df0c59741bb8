"""An SVG canvas, and the colours that all plots share.

A page holds up to a thousand small plots, which a plotting library would take minutes to draw.
"""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

INK, MUTED, RULE, PALE = "#1c2b33", "#5d6e78", "#d5dde1", "#eef2f4"
POOLED, SINGLE, ABSENT = "#136f84", "#d08a2e", "#9fadb5"
GAIN, LOSS = POOLED, "#c4601f"
STATUS_COLOURS = {
    "unique": POOLED,
    "shared": "#6b5fb5",
    "ambiguous": "#e0a93b",
    "inconsistent": "#c4503f",
    "nonspecific": "#7b8a93",
    "background": "#c3ccd1",
}

FONT_SIZE = 12
_FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
_CHARACTER_WIDTH = 0.62 * FONT_SIZE
_LONGEST_LABEL = 18
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Canvas:
    def __init__(self, width: float, height: float, description: str) -> None:
        width, height = round(width), round(height)
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
        _set(self._root, width=width, height=height, viewBox=f"0 0 {width} {height}")
        _set(self._root, aria_label=description, font_family=_FONT, font_size=FONT_SIZE, fill=INK)

    def add(self, tag: str, *, tip: str = "", **attributes: object) -> Element:
        """Attributes are spelt with `_` for `-`. A tip shows when the pointer rests there."""
        element = SubElement(self._root, tag)
        _set(element, **attributes)
        if tip:
            SubElement(element, "title").text = _NOT_XML.sub(" ", tip)
        return element

    def box(self, x: float, y: float, width: float, height: float, **attributes: object) -> None:
        tip = str(attributes.pop("tip", ""))
        self.add("rect", x=x, y=y, width=width, height=height, tip=tip, **attributes)

    def text(self, x: float, y: float, words: str, anchor: str = "start", **style: object) -> None:
        """`y` is the middle of the line."""
        element = SubElement(self._root, "text")
        _set(element, x=x, y=y, dy="0.35em", text_anchor=anchor, **style)
        element.text = _NOT_XML.sub(" ", words)

    def slanted(self, x: float, y: float, words: str, angle: int = 50, **style: object) -> None:
        """A column's heading, rising to the right."""
        self.text(x, y, words, "start", transform=f"rotate(-{angle} {x:.1f} {y:.1f})", **style)

    def legend(self, x: float, y: float, colours: dict[str, str]) -> None:
        for label, colour in colours.items():
            self.box(x, y - 5, 10, 10, fill=colour, rx=2)
            self.text(x + 15, y, label, fill=MUTED)
            x += 0.9 * text_width(label) + 32

    def __str__(self) -> str:
        return tostring(self._root, encoding="unicode")


def _set(element: Element, **attributes: object) -> None:
    for name, value in attributes.items():
        text = f"{value:.1f}" if isinstance(value, float) else _NOT_XML.sub(" ", str(value))
        element.set(name.replace("_", "-"), text)


def shortened(name: str, most: int = _LONGEST_LABEL) -> str:
    """Cut in the middle, since long names often differ only at their ends."""
    if len(name) <= most:
        return name
    return name[: most // 2] + "…" + name[len(name) - (most - 1) // 2 :]


def text_width(*labels: str) -> float:
    """Roughly how wide the longest is."""
    return max(map(len, labels), default=0) * _CHARACTER_WIDTH
