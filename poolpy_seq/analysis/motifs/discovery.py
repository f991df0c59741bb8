"""Every sample's motif, from its decoded events and from its single assay."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core.tables import write_table
from poolpy_seq.analysis.motifs.meme import search_with_meme
from poolpy_seq.analysis.motifs.motif import Motif, Search, find_motif, motif_similarity
from poolpy_seq.analysis.motifs.motif_files import write_meme
from poolpy_seq.analysis.motifs.search import search
from poolpy_seq.analysis.motifs.sequences import summit_sequences

SEARCHES: dict[str, Search] = {"builtin": search, "meme": search_with_meme}
MOST_SEQUENCES = 300


def write_motifs(
    assays: Mapping[str, tuple[Sequence[str], pd.DataFrame]],
    fasta: str | Path,
    table_path: str | Path,
    meme_paths: Mapping[str, str | Path],
    *,
    method: str,
    window: int,
) -> None:
    """`assays` gives the samples and peaks of `pooled` and then, if there are any, of `single`."""
    found: dict[str, dict[str, Motif]] = {assay: {} for assay in assays}
    rows = []
    for assay, (samples, peaks) in assays.items():
        for sample in samples:
            own = peaks[peaks["sample"] == sample]
            sequences = summit_sequences(fasta, own, window, MOST_SEQUENCES)
            row = {"sample": sample, "assay": assay, "sequences": len(sequences)}
            if motif := find_motif(sequences, SEARCHES[method]):
                motif = found[assay][sample] = motif.oriented_like(
                    found["pooled"].get(sample, motif)
                )
                row |= {
                    "consensus": motif.consensus,
                    "sites": motif.sites,
                    "log10_p": round(motif.log10_p, 1),
                }
            rows.append(row)
        write_meme(found[assay], meme_paths[assay])

    columns = ["sample", "assay", "sequences", "consensus", "sites", "log10_p"]
    table = pd.DataFrame(rows, columns=columns).astype({"sites": "Int64"})
    table["match"] = [_match(found, sample) for sample in table["sample"]]
    write_table(table, table_path)


def _match(found: Mapping[str, Mapping[str, Motif]], sample: str) -> float:
    matrices = [motifs[sample].matrix for motifs in found.values() if sample in motifs]
    return round(motif_similarity(*matrices), 3) if len(matrices) == 2 else np.nan
