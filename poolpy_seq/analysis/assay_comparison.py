"""Compares the calls with single assays, known sites, published counts and the other decoder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from poolpy_seq.analysis import similarity
from poolpy_seq.analysis.known_sites import count_recovered


@dataclass(frozen=True)
class Comparison:
    samples: Sequence[str]
    #: Peaks by decoding method. The first is the run's own.
    decoded: Mapping[str, pd.DataFrame]
    #: The samples that were also assayed alone, and those assays' peaks.
    assayed: Sequence[str]
    single: pd.DataFrame
    sites: pd.DataFrame | None = None
    published: pd.DataFrame | None = None

    @cached_property
    def pooled(self) -> pd.DataFrame:
        return next(iter(self.decoded.values()))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every comparison that the run has the input for, by file name."""
        tables = {}
        if self.assayed:
            tables["agreement"] = similarity.agreement(self.single, self.pooled, self.assayed)
            tables["similarity"] = similarity.similarity_matrix(
                self.single, self.pooled, self.assayed, self.samples
            )
        if self.sites is not None:
            tables["known_sites"] = self._known_sites(self.sites)
        if self.published is not None:
            events = similarity.peak_counts(self.pooled, self.samples).rename_axis("sample")
            own = tables.get("known_sites", pd.DataFrame({"sample": self.samples}))
            own = own.join(events.rename("events"), on="sample")
            tables["published_sites"] = own.join(self.published, on="sample")
        if len(self.decoded) > 1:
            tables["decoders"] = self._decoders()
        return tables

    def _known_sites(self, sites: pd.DataFrame) -> pd.DataFrame:
        table = pd.DataFrame({"known": similarity.peak_counts(sites, self.samples)})
        # Left empty for a sample without a single assay: zero would say that one had failed.
        table["recovered_single"] = count_recovered(sites, self.single, self.assayed)
        table["recovered_pooled"] = count_recovered(sites, self.pooled, self.samples)
        return table.rename_axis("sample").reset_index()

    def _decoders(self) -> pd.DataFrame:
        table = similarity.compare_decoders(self.decoded, self.samples).set_index("sample")
        for method, peaks in self.decoded.items():
            if self.sites is not None:
                table[f"recovered_{method}"] = count_recovered(self.sites, peaks, self.samples)
            if self.assayed:
                scores = similarity.agreement(self.single, peaks, self.assayed).set_index("sample")
                table[f"recall_{method}"] = scores["recall"]
                table[f"precision_{method}"] = scores["precision"]
        return table.reset_index()
