from poolpy_seq.project.rounds import ROUND_KEYS


rule write_design:
    output:
        # Snakemake would otherwise delete the record of what was pipetted before each rerun.
        design=update("results/design/design.csv"),
        plan="results/design/plan.tsv",
        comparison="results/design/comparison.tsv",
        reasons="results/design/reasons.txt",
    log:
        "logs/write_design.log",
    localrule: True
    conda:
        "../../envs/core.yaml"
    params:
        settings={
            key: value
            for key, value in config["design"].items()
            if key not in ROUND_KEYS
        },
        # In place of an input, so that a design file may be this rule's own output.
        fingerprint=project.rounds[0].fingerprint,
    script:
        "../scripts/write_design.py"


targets.add("design", rules.write_design.output)
