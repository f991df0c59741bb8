"""The results that the report is made from. Parts that a run did not produce are None or empty."""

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
    *("plan", "comparison", "events", "assignments", "checks", "libraries", "genes", "targets"),
    *("motifs", "agreement", "known_sites", "published_sites", "decoders", "labels"),
    *("label_evidence", "next_round_reasons"),
)
#: A complete loss has no logarithm, so smaller fold changes are drawn and ranked as this one.
MIN_FOLD = 1 / 64


@dataclass(frozen=True)
class Run:
    design: Design
    config: Mapping[str, Any]
    #: Why the design was chosen.
    reasons: Sequence[str] = ()
    #: The name, stem, role and target of each library.
    sheet: Sequence[Mapping[str, str]] = ()
    versions: Mapping[str, str] = field(default_factory=dict)
    #: The files that were read, by the names that `load_run` expects.
    paths: Mapping[str, Any] = field(default_factory=dict)

    plan: pd.DataFrame | None = None
    comparison: pd.DataFrame | None = None
    #: events.tsv, or features.tsv with its `feature` column renamed to `event`.
    events: pd.DataFrame | None = None
    assignments: pd.DataFrame | None = None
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
    #: A row for each single assay, by name, and a column for each decoded sample.
    similarity: pd.DataFrame | None = None
    next_round: Design | None = None
    next_round_reasons: pd.DataFrame | None = None

    #: Motifs by assay, `pooled` or `single`, and then by the sample's file stem.
    matrices: Mapping[str, Mapping[str, Floats]] = field(default_factory=dict)
    #: Fold-enrichment bigWigs, in the sheet's order.
    tracks: Sequence[str] = ()
    #: Each library's alignment statistics.
    stats: Sequence[Mapping[str, Any]] = ()
    notes: Sequence[str] = ()

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """Every assignment, called or not, indexed by its event's row."""
        assert self.events is not None
        assert self.assignments is not None
        return stage_outputs.join_assignments(self.events, self.assignments)

    @cached_property
    def calls(self) -> pd.DataFrame:
        """The called assignments, strongest first, with any that are flagged at the end."""
        calls = self.candidates[self.candidates["called"]]
        effect = calls["strength"] if self.has_places else log_fold(calls["strength"]).abs()
        return calls.iloc[np.lexsort((-effect, calls["flag"] != ""))]

    @cached_property
    def log_folds(self) -> pd.DataFrame:
        """Each event's log2 fold change in each pool. It is missing where it was not measured."""
        assert self.events is not None
        return log_fold(stage_outputs.enrichments(self.events)[list(self.design.pools)])

    @cached_property
    def strength(self) -> pd.Series:
        """Each event's largest log2 change in any pool, in the direction that was decoded."""
        changes = {"gain": self.log_folds, "loss": -self.log_folds, "both": self.log_folds.abs()}
        return changes[self.direction].max(axis=1).fillna(0)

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

    @cached_property
    def event_labels(self) -> pd.Series:
        """What to call each event or feature: its `name` if it has one, or else its identifier."""
        assert self.events is not None
        names = self.events.get("name", self.events["event"])
        return names.where(names != "", self.events["event"])

    def codes(self, samples: Sequence[str] | pd.Series) -> np.ndarray:
        """The design's rows for these samples."""
        return self.design.matrix[pd.Index(self.design.samples).get_indexer(samples)]

    @property
    def label_check(self) -> LabelCheck | None:
        return None if self.labels is None else LabelCheck(self.labels, self.label_evidence)

    @property
    def has_places(self) -> bool:
        """Whether these are binding events with summits, rather than the features of a table."""
        return self.events is not None and "summit" in self.events

    @property
    def direction(self) -> str:
        """How a sample changes its pools' signal: `gain`, `loss` or `both`."""
        return self.config.get(self.config["signal"], {}).get("direction", "gain")

    @property
    def noun(self) -> str:
        return "event" if self.config["signal"] == "peaks" else "feature"


def log_fold(folds: pd.Series | pd.DataFrame) -> Any:
    return np.log2(folds.astype(float).clip(lower=MIN_FOLD))


def load_run(paths: Mapping[str, Any], **facts: Any) -> Run:
    """`paths` names the run's files, and `facts` are the fields that do not come from a file."""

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
    if "next_round" in paths:
        found["next_round"] = read_design(paths["next_round"])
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
