from snakemake import __version__ as SNAKEMAKE_VERSION

from poolpy_seq.bundle import VERSION
from poolpy_seq.report.versions import PROGRAMS, programs_used

if not project.libraries:
    FINDINGS = {}
elif config["signal"] == "peaks":
    FINDINGS = ANALYSED
else:
    FINDINGS = {
        "features": "results/decoded/features.tsv",
        "assignments": "results/decoded/assignments.tsv",
        "checks": "results/decoded/checks.tsv",
    }
    if config["signal"] == "regions":
        FINDINGS["stats"] = expand(
            "results/fragments/{stem}.json", stem=project.stems("pool", "control")
        )
if project.libraries and config["design"]["next_round"]:
    FINDINGS["next_round"] = "results/design/next_round.csv"
    FINDINGS["next_round_reasons"] = "results/design/next_round.tsv"


report: "../report/workflow.rst"


rule program_version:
    """Ask an outside program for its version, in its own environment."""
    input:
        "results/decoded/checks.tsv",
    output:
        "results/versions/{program}.txt",
    log:
        "logs/program_version/{program}.log",
    localrule: True
    conda:
        lambda wildcards: f"../../envs/{PROGRAMS[wildcards.program].environment}.yaml"
    params:
        command=lambda wildcards: PROGRAMS[wildcards.program].version_command,
    shell:
        "{params.command} > {output:q} 2> {log:q}"


rule write_report:
    """Render the HTML report and its SVG plots with Jinja2."""
    input:
        **FINDINGS,
        design=project.design_file,
        plan="results/design/plan.tsv",
        comparison="results/design/comparison.tsv",
        reasons="results/design/reasons.txt",
        versions=expand(
            rules.program_version.output,
            program=programs_used(config, project.libraries.values()),
        ),
    output:
        page=report("results/report.html", category="Report"),
        plots=report(
            directory("results/plots"), patterns=["{plot}.svg"], category="Plots"
        ),
    log:
        "logs/write_report.log",
    benchmark:
        "logs/benchmarks/write_report.tsv"
    conda:
        "../../envs/analysis.yaml"
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(15),
    params:
        config=config,
        sheet=project.sheet(),
        versions={"poolpy-workflow": VERSION, "Snakemake": SNAKEMAKE_VERSION},
    script:
        "../scripts/write_report.py"


targets.add("all", rules.write_report.output)
