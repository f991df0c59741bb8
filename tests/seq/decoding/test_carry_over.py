from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design
from poolpy_core.tables import write_table
from poolpy_seq.decoding.carry_over import FLAG, flag_carry_over, read_own_genes, with_breaks_at
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.reads.fragments import Fragments
from tests.seq.decoding.planted import PAIRS, experiment, ordinary_sites

pytestmark = pytest.mark.xdist_group("carry-over")

DESIGN = Design(PAIRS.matrix, ["Halo-CRP", "Fis", "Lrp", "Hns", "Nac", *PAIRS.samples[5:]])
GENES = pd.DataFrame(
    [
        ("crp", 110_000, 111_000),
        ("fis", 120_000, 120_300),
        ("lrp", 130_000, 132_000),
        ("nac", 150_000, 151_000),
    ],
    columns=["gene", "start", "end"],
).assign(chrom="chr", gene_id=list("abcd"))
TEMPLATES = [
    ("Halo-CRP", 110_000, 111_000),
    ("Fis", 120_000, 120_300),
    ("Nac", 150_000, 151_000),
]
SITES = [
    ("Halo-CRP", 109_750, 600, 0),  # At its own promoter.
    ("Lrp", 131_000, 2000, 0),  # Inside its own gene.
    ("Hns", 140_000, 3000, 1000),  # As broad as a template.
    ("Nac", 149_980, 600, 0),  # At its promoter, with no valley before the template.
]


@pytest.fixture(scope="module")
def decoded(tmp_path_factory):
    planted = experiment(DESIGN, ordinary_sites(DESIGN) + SITES)
    rng, libraries = np.random.default_rng(0), dict(planted.libraries)
    for sample, start, end in TEMPLATES:
        for pool in np.array(DESIGN.pools)[DESIGN.matrix[DESIGN.samples.index(sample)]]:
            lengths = rng.integers(120, 280, 3 * (end - start))
            starts, old = rng.integers(start, end - lengths), libraries[pool]
            libraries[pool] = Fragments.collect(
                np.append(old.starts, starts), np.append(old.ends, starts + lengths)
            )
    path = tmp_path_factory.mktemp("genes") / "genes.tsv"
    write_table(GENES, path)
    genes = read_own_genes(DESIGN.samples, path, planted.genome)
    planted = with_breaks_at(replace(planted, libraries=libraries), genes)
    return planted, decode_by_likelihood(planted), genes


def flagged(table):
    return table[table["flag"] == FLAG]


def test_templates_are_flagged_and_sites_at_or_in_the_gene_are_not(decoded):
    result = flag_carry_over(*decoded)
    calls = result.assignments.query("called and summit > 100_000")
    assert calls[["sample", "flag"]].values.tolist() == [
        ["Halo-CRP", ""],
        ["Halo-CRP", FLAG],
        ["Fis", FLAG],
        ["Lrp", ""],
        ["Hns", ""],
        ["Nac", ""],
        ["Nac", FLAG],
    ]
    assert flagged(result.events)["event"].tolist() == flagged(calls)["event"].tolist()
    warnings = result.checks.query("check == @FLAG and status == 'warning'")
    assert warnings["subject"].tolist() == ["Halo-CRP", "Fis", "Nac"]


def test_without_an_annotation_a_long_template_is_known_by_its_shape(decoded):
    found = flagged(flag_carry_over(*decoded[:2], {}).assignments)
    assert found["sample"].tolist()[0] == "Halo-CRP" and set(found["sample"]) <= {"Halo-CRP", "Nac"}
    assert found["summit"].min() > 110_000
