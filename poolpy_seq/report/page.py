"""Renders the report, and saves its plots beside it."""

import base64
import hashlib
import os
import re
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from poolpy_core import Design
from poolpy_core.designs import describe
from poolpy_core.files import write_text
from poolpy_core.names import file_stem
from poolpy_seq.analysis.motifs.motif_files import scientific
from poolpy_seq.report import wording
from poolpy_seq.report.event_table import pack_events
from poolpy_seq.report.gallery import choose_events, choose_hits, draw_events
from poolpy_seq.report.methods import methods_paragraph, settings_rows
from poolpy_seq.report.plots.bars import events_plot, known_sites_plot
from poolpy_seq.report.plots.heat_map import heat_map
from poolpy_seq.report.plots.logo import logo_plot
from poolpy_seq.report.plots.matrices import design_plot, similarity_plot
from poolpy_seq.report.plots.svg import STATUS_COLOURS
from poolpy_seq.report.run_data import Run
from poolpy_seq.report.summaries import status_counts, summarise_pools, summarise_samples
from poolpy_seq.report.verdict import assess

_TEMPLATES = Path(__file__).with_name("templates")
_MOST_DESIGN_CELLS = 20_000
_MOST_BARS = 100
_LINKED = {
    "design": "the design",
    "comparison": "every pooling method, with all its figures",
    "events": "every event, with its status and its enrichment in each pool",
    "features": "every feature, with its status and its fold change in each pool",
    "assignments": "each sample's probability and strength, wherever it is a candidate",
    "pool_peaks": "every MACS3 peak of every pool, with its events and samples",
    "checks": "the decoder's checks on the pools and samples",
    "targets": "the genes at each event",
    "pooled_motifs": "the samples' motifs, in MEME format",
    "similarity": "single against pooled assays",
    "known_sites": "how many known sites were recovered",
    "labels": "the evidence for or against each swap of two pools",
    "igv": "all tracks and peaks, to open in IGV",
    "multiqc": "the libraries in MultiQC",
    "plots": "this page's plots, as SVG",
}


def write_report(run: Run, path: str | Path, plots_folder: str | Path) -> None:
    plots = _plots(run)
    parts = {} if run.events is None else _event_parts(run, run.events, plots)
    script = (_TEMPLATES / "events.js").read_text(encoding="utf-8")
    page = (
        _environment()
        .get_template("report.html")
        .render(
            run=run,
            verdict=assess(run),
            guarantees=describe(run.design),
            methods=methods_paragraph(run),
            settings=settings_rows(run),
            links=_links(run, Path(path).parent, plots_folder),
            plots={name: Markup(plot) for name, plot in plots.items()},
            script=Markup(script),
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            **parts,
        )
    )
    Path(plots_folder).mkdir(parents=True, exist_ok=True)
    for name, plot in plots.items():
        write_text(Path(plots_folder) / f"{name}.svg", plot + "\n")
    write_text(path, page)


def _plots(run: Run) -> dict[str, str]:
    """By file name."""
    plots = {
        f"motifs/{assay}/{stem}": logo_plot(matrix)
        for assay, matrices in run.matrices.items()
        for stem, matrix in matrices.items()
    }
    designs = {"design": run.design}
    if (proposal := run.next_round) and (used := proposal.pools_per_sample > 0).any():
        samples = compress(proposal.samples, used)
        designs["next_round"] = Design(proposal.matrix[used], samples, proposal.pools)
    for name, design in designs.items():
        if design.matrix.size <= _MOST_DESIGN_CELLS:
            plots[name] = design_plot(design)
    if run.similarity is not None:
        plots["similarity"] = similarity_plot(run.similarity)
    if run.known_sites is not None and (known := run.known_sites["known"] > 0).any():
        plots["known_sites"] = known_sites_plot(run.known_sites[known].set_index("sample"))
    return plots


def _event_parts(run: Run, events: pd.DataFrame, plots: dict[str, str]) -> dict[str, Any]:
    """What the sections on events need. Their plots are added to `plots`."""
    counts = status_counts(run)
    if counts.any(axis=None) and len(counts) <= _MOST_BARS:
        plots["events"] = events_plot(counts.loc[:, counts.any()])
    if not run.has_places and (hits := choose_hits(run, counts.index)):
        plots["hits"] = heat_map(hits, run.design.pools)
    drawn: dict[int, str] = {}
    gallery: dict[str, list[str]] = {}
    if run.has_places and run.tracks:
        chosen = choose_events(run, events)
        drawn = draw_events(run, events, chosen)
        for group, rows in chosen._asdict().items():
            gallery[group] = [f"events/{file_stem(events.loc[row, 'event'])}" for row in rows]
            plots.update(zip(gallery[group], map(drawn.__getitem__, rows), strict=True))
    return {
        "samples": summarise_samples(run, counts),
        "pools": summarise_pools(run),
        "statuses": events["status"].value_counts().to_dict(),
        "gallery": gallery,
        "packed": pack_events(run, events, drawn),
    }


def _links(run: Run, folder: Path, plots_folder: str | Path) -> dict[str, str]:
    paths = {**run.paths, "plots": plots_folder}
    return {
        Path(os.path.relpath(paths[name], folder)).as_posix(): holds
        for name, holds in _LINKED.items()
        if name in paths
    }


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        counted=wording.counted,
        percent=wording.percent,
        shown=wording.shown,
        file_name=lambda path: Path(path).name,
        scientific=scientific,
        sentence=_sentence,
        records=lambda table: table.to_dict("records"),
    )
    environment.tests["numeric"] = pd.api.types.is_numeric_dtype
    environment.tests["missing"] = pd.isna
    environment.globals.update(STATUSES=wording.STATUSES, STATUS_COLOURS=STATUS_COLOURS)
    return environment


def _sentence(text: str) -> Markup:
    """Messages put config keys and commands between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
