"""Reads the manual's Markdown pages."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def read_page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def code_blocks(text):
    """Each fenced block's language and content."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def sections(text):
    """The text under each heading and before the next, by the heading's anchor."""
    _, *parts = re.split(r"^#+ (.*)\n", text, flags=re.MULTILINE)
    anchors = (re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in parts[::2])
    return dict(zip(anchors, parts[1::2], strict=True))


def table_rows(text):
    """The cells of every table's rows, without the headers."""
    bodies = re.findall(r"^\| --- .*\n((?:\|.*\n)+)", text, re.MULTILINE)
    return [row[2:-2].split(" | ") for body in bodies for row in body.splitlines()]


def quoted(text):
    return re.findall(r"`([^`\n]+)`", text)
