"""A session that opens a run's tracks in the IGV desktop browser."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import pandas as pd

from poolpy_core.files import write_text

_COLOURS = {"pool": "31,110,140", "single": "196,120,40", "control": "130,130,130"}
_SAMPLE_COLOUR = "40,130,90"
_FLANK = 2000


class Track(NamedTuple):
    name: str
    path: str
    #: A library's role, or `sample` for what was decoded. One kind shares a colour and a scale.
    kind: str


def write_session(path: str | Path, fasta: str, tracks: Iterable[Track], locus: str) -> None:
    """Paths are relative to the session, so the results folder can be copied off a cluster."""

    def relative(file: str) -> str:
        return Path(os.path.relpath(file, Path(path).parent)).as_posix()

    session = Element("Session", genome=relative(fasta), locus=locus, version="8")
    resources = SubElement(session, "Resources")
    panel = SubElement(session, "Panel", name="DataPanel")
    for track in tracks:
        SubElement(resources, "Resource", path=relative(track.path))
        colour = _COLOURS.get(track.kind, _SAMPLE_COLOUR)
        element = SubElement(panel, "Track", id=relative(track.path), name=track.name, color=colour)
        if track.path.endswith(".bw"):
            group = "1" if track.kind in _COLOURS else "2"
            element.attrib.update(autoScale="true", autoscaleGroup=group, windowFunction="max")
    indent(session)
    write_text(path, tostring(session, encoding="unicode", xml_declaration=True) + "\n")


def strongest_locus(peaks: pd.DataFrame) -> str:
    if peaks.empty:
        return "All"
    event = peaks.iloc[peaks["strength"].argmax()]
    return f"{event['chrom']}:{max(event['start'] - _FLANK, 1)}-{event['end'] + _FLANK}"


def write_gene_track(genes: pd.DataFrame, path: str | Path) -> None:
    """A BED under the reference's contig names, which the user's own annotation may not have."""
    rows = genes[["chrom", "start", "end", "gene", "strand"]].itertuples(index=False)
    lines = (
        f"{c}\t{s}\t{e}\t{'_'.join(name.split())}\t0\t{strand}\n" for c, s, e, name, strand in rows
    )
    write_text(path, "".join(lines))
