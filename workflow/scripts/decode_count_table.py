from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.features.count_table import read_counts
from poolpy_core.tables import write_table
from poolpy_seq.decoding.feature_stage import decode_features

with running(snakemake):
    sheet = snakemake.params.sheet
    decoded = decode_features(
        read_design(snakemake.input.design),
        sheet,
        read_counts(snakemake.input.table, [row["name"] for row in sheet]),
        direction=snakemake.params.direction,
        min_probability=snakemake.params.min_probability,
        labels_checked=snakemake.params.labels_checked,
    )
    write_table(decoded.features, snakemake.output.features)
    write_table(decoded.checks, snakemake.output.checks)
