"""A pooled experiment from sample list to each sample's peaks. See config/README.md."""


include: "workflow/rules/common.smk"
# Before the bench
include: "workflow/rules/design.smk"
include: "workflow/rules/robot.smk"


# After sequencing
if project.libraries:

    include: "workflow/rules/reference.smk"
    include: "workflow/rules/align.smk"
    include: "workflow/rules/peaks.smk"
    include: "workflow/rules/decode.smk"
    include: "workflow/rules/analysis.smk"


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
