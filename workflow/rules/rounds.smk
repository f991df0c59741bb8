# Later rounds: the design of all rounds together, and a proposal for the next one.


if len(project.rounds) > 1:

    rule join_rounds:
        input:
            first=rules.write_design.output.design,
            later=config["design"]["rounds"],
        output:
            design=project.design_file,
        log:
            "logs/join_rounds.log",
        localrule: True
        conda:
            "../../envs/core.yaml"
        script:
            "../scripts/join_rounds.py"

    targets.add("design", rules.join_rounds.output)


if config["design"]["next_round"]:

    rule propose_round:
        input:
            design=project.design_file,
            assignments="results/decoded/assignments.tsv",
        output:
            # The proposal may have been pipetted, so Snakemake must not delete it before a rerun.
            design=update("results/design/next_round.csv"),
            reasons="results/design/next_round.tsv",
        log:
            "logs/propose_round.log",
        benchmark:
            "logs/benchmarks/propose_round.tsv"
        conda:
            "../../envs/core.yaml"
        threads: 1
        resources:
            mem_mb=memory(1000, per_input_mb=40),
            runtime=minutes(15),
        params:
            sheet=project.sheet("pool"),
            pools=config["design"]["next_round"],
            number=len(project.rounds) + 1,
        script:
            "../scripts/propose_round.py"

    rule write_next_round_worklists:
        input:
            design=rules.propose_round.output.design,
            sheets=worklist_sheets,
        output:
            folder=directory("results/robot/next_round/{format}"),
        log:
            "logs/write_next_round_worklists/{format}.log",
        wildcard_constraints:
            format=r"[^/]+",
        localrule: True
        conda:
            "../../envs/core.yaml"
        params:
            options=lambda wildcards: project.worklists[wildcards.format],
        script:
            "../scripts/write_worklists.py"

    targets.add(
        "next_round",
        rules.propose_round.output,
        expand("results/robot/next_round/{format}", format=project.worklists),
    )
