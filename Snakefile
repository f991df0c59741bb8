# A pooled experiment, from sample list to each sample's peaks. See config/README.md.

# As a git+file:// module, Snakemake finds the includes only if this file's path names a folder.
if getattr(workflow.included_stack[-1], "path", None) == "Snakefile":
    workflow.included_stack[-1].path = "./Snakefile"


include: "workflow/rules/common.smk"
# Before the bench
include: "workflow/rules/design.smk"
include: "workflow/rules/robot.smk"


# After sequencing: from reads to fragments
if project.libraries and config["signal"] != "counts":

    include: "workflow/rules/reference.smk"
    include: "workflow/rules/align.smk"


# From fragments to each sample's peaks, and what they mean
if project.libraries and config["signal"] == "peaks":

    include: "workflow/rules/peaks.smk"
    include: "workflow/rules/decode.smk"
    include: "workflow/rules/analysis.smk"


# Assays that are not reads with peaks: count tables, regions and tracks
if project.libraries:

    include: "workflow/rules/assays.smk"


include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        targets.everything(),


rule design:
    input:
        targets.of("design"),


rule robot:
    input:
        targets.of("robot"),


rule peaks:
    input:
        targets.of("peaks"),


rule decode:
    input:
        targets.of("decode"),
