"""Everything that the report is made from. What a run had no input for is None or empty."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poolpy_core import Design, read_design
from poolpy_seq.analysis import stage_outputs
from poolpy_seq.analysis.labels import LabelCheck
from poolpy_seq.analysis.motifs.motif_files import read_motifs
from poolpy_seq.analysis.motifs.scoring_model import Floats

_TABLES = (
    *("plan", "comparison", "events", "checks", "libraries", "genes", "targets", "motifs"),
    *("agreement", "known_sites", "published_sites", "decoders", "labels", "label_evidence"),
)


@dataclass(frozen=True)
class Run:
    design: Design
    config: Mapping[str, Any]
    #: Why the design was chosen.
    reasons: Sequence[str] = ()
    #: The name, stem, role and target of each library.
    sheet: Sequence[Mapping[str, str]] = ()
    versions: Mapping[str, str] = field(default_factory=dict)
    #: The files that all this was read from, by the names that `load_run` knows.
    paths: Mapping[str, Any] = field(default_factory=dict)

    plan: pd.DataFrame | None = None
    comparison: pd.DataFrame | None = None
    #: Or the features of a count table or a BED, whose names then stand under `event`.
    events: pd.DataFrame | None = None
    checks: pd.DataFrame | None = None
    libraries: pd.DataFrame | None = None
    genes: pd.DataFrame | None = None
    targets: pd.DataFrame | None = None
    motifs: pd.DataFrame | None = None
    agreement: pd.DataFrame | None = None
    known_sites: pd.DataFrame | None = None
    published_sites: pd.DataFrame | None = None
    decoders: pd.DataFrame | None = None
    labels: pd.DataFrame | None = None
    label_evidence: pd.DataFrame | None = None
    #: A row a single assay, by name, and a column a decoded sample.
    similarity: pd.DataFrame | None = None

    #: Motifs by assay, `pooled` or `single`, and then by the sample's file stem.
    matrices: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)
    #: Fold-enrichment bigWigs, in the sheet's order.
    tracks: Sequence[str] = ()
    #: What became of each library's reads.
    stats: Sequence[Mapping[str, Any]] = ()
    notes: Sequence[str] = ()

    @cached_property
    def calls(self) -> pd.DataFrame:
        """A row an assigned event and sample, the strongest first."""
        assert self.events is not None
        calls = stage_outputs.calls(self.events)
        return calls.iloc[np.argsort(-self.strength[calls.index].to_numpy(), kind="stable")]

    @cached_property
    def strength(self) -> pd.Series:
        """Orders the events by their largest change in any pool."""
        assert self.events is not None
        folds = stage_outputs.enrichments(self.events)
        return (1 - folds.min(axis=1) if self.is_loss else folds.max(axis=1)).fillna(0)

    @cached_property
    def calls_per_sample(self) -> pd.Series:
        return self.calls["sample"].value_counts().reindex(self.design.samples, fill_value=0)

    @cached_property
    def genes_of_events(self) -> dict[str, list[str]]:
        genes: dict[str, list[str]] = {}
        if self.targets is not None:
            for event, gene in zip(self.targets["event"], self.targets["gene"], strict=True):
                genes.setdefault(event, []).append(gene)
        return genes

    @property
    def label_check(self) -> LabelCheck | None:
        return None if self.labels is None else LabelCheck(self.labels, self.label_evidence)

    @property
    def has_places(self) -> bool:
        return self.events is not None and "summit" in self.events

    @property
    def is_loss(self) -> bool:
        """Whether a sample lowers the signal of its pools."""
        return self.config.get(self.config["signal"], {}).get("direction") == "loss"

    @property
    def noun(self) -> str:
        return "event" if self.config["signal"] == "peaks" else "feature"


def load_run(paths: Mapping[str, Any], **facts: Any) -> Run:
    """`paths` names the files that the run has, and `facts` are fields that come from no file."""

    def load_all(name: str) -> list[Any]:
        return [json.loads(Path(path).read_bytes()) for path in paths.get(name, ())]

    found: dict[str, Any] = {
        name: stage_outputs.read_result(paths[name]) for name in _TABLES if name in paths
    }
    if "features" in paths:
        found["events"] = stage_outputs.read_result(paths["features"]).rename(
            columns={"feature": "event"}
        )
    if "similarity" in paths:
        found["similarity"] = stage_outputs.read_matrix(paths["similarity"])
    return Run(
        read_design(paths["design"]),
        matrices={
            assay: {names[0]: matrix for names, matrix in read_motifs(paths[f"{assay}_motifs"])}
            for assay in ("pooled", "single")
            if f"{assay}_motifs" in paths
        },
        reasons=Path(paths["reasons"]).read_text(encoding="utf-8").splitlines(),
        paths=paths,
        tracks=list(paths.get("tracks", ())),
        stats=load_all("stats"),
        notes=[note for notes in load_all("notes") for note in notes],
        **found,
        **facts,
    )
