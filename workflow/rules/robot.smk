from poolpy_core.robots import FILE_OPTIONS


rule write_worklists:
    input:
        design="results/design/design.csv",
        sheets=lambda wildcards: [
            path
            for option, path in project.worklists[wildcards.format].items()
            if option in FILE_OPTIONS
        ],
    output:
        folder=directory("results/robot/{format}"),
    log:
        "logs/write_worklists/{format}.log",
    wildcard_constraints:
        format=r"[^/]+",
    localrule: True
    conda:
        "../../envs/core.yaml"
    params:
        options=lambda wildcards: project.worklists[wildcards.format],
    script:
        "../scripts/write_worklists.py"


targets.add("robot", expand("results/robot/{format}", format=project.worklists))
