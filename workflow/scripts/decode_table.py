from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.features.table_decoding import read_values
from poolpy_seq.decoding.feature_stage import decode_features, write_decoded

with running(snakemake):
    sheet, settings = snakemake.params.sheet, dict(snakemake.params.settings)
    names, scale = [row["name"] for row in sheet], settings.pop("scale", "auto")
    values = read_values(snakemake.input.table, names, settings["assay"], scale)
    decoded = decode_features(read_design(snakemake.input.design), sheet, values, **settings)
    write_decoded(decoded, snakemake.output)
