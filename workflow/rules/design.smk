rule write_design:
    output:
        # Snakemake would otherwise delete the record of what was pipetted before each rerun.
        design=update("results/design/design.csv"),
    log:
        "logs/design.log",
    localrule: True
    conda:
        "../../envs/core.yaml"
    params:
        settings=config["design"],
        fingerprint=project.design.fingerprint,
    script:
        "../scripts/write_design.py"


targets.add("design", rules.write_design.output)
