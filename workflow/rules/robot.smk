from poolpy_core.robots import FILE_OPTIONS

# The next round's worklists share this input.
worklist_sheets = lambda wildcards: [
    path
    for option, path in project.worklists[wildcards.format].items()
    if option in FILE_OPTIONS
]


# Runs poolpy_core.robots.write_worklists, as `poolpy robot` does.
rule write_worklists:
    input:
        design="results/design/design.csv",
        sheets=worklist_sheets,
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
