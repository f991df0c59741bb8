import logging

from poolpy_job import running

from poolpy_core import InputError, write_design
from poolpy_core.files import write_text
from poolpy_core.tables import write_table
from poolpy_seq.project.design_stage import design_from, rationale

with running(snakemake):
    design = design_from(snakemake.params.settings)
    if design.fingerprint != snakemake.params.fingerprint:
        raise InputError("the design's files changed after they were checked. Run again.")
    plan, comparison, reasons, warnings = rationale(snakemake.params.settings, design)
    for warning in warnings:
        logging.getLogger("poolpy_seq").warning(warning)
    write_table(plan, snakemake.output.plan)
    write_table(comparison, snakemake.output.comparison)
    write_text(snakemake.output.reasons, "".join(f"{reason}\n" for reason in reasons))
    write_design(design, snakemake.output.design)
