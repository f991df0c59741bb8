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
