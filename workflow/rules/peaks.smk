from poolpy_seq.project.batches import controls_of

CONTROLS = project.sheet("control")


rule call_peaks:
    """macs3 callpeak -f BEDPE --keep-dup all, against the merged controls."""
    input:
        treatment="results/fragments/{library}.npz",
        controls=lambda wildcards: [
            f"results/fragments/{row['stem']}.npz"
            for row in controls_of(
                project.libraries[wildcards.library].batch,
                CONTROLS,
                project.libraries[wildcards.library].round,
            )
        ],
        fai=rules.prepare_reference.output.fai,
        blacklist=config["reference"]["blacklist"] or [],
    output:
        peaks="results/peaks/{library}.narrowPeak",
    log:
        "logs/call_peaks/{library}.log",
    benchmark:
        "logs/benchmarks/call_peaks/{library}.tsv"
    conda:
        "../../envs/peaks.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, per_input_mb=40),
        runtime=minutes(10, per_input_gb=300),
    params:
        programs=["macs3"],
        settings=config["peaks"],
    script:
        "../scripts/call_peaks.py"


targets.add(
    "peaks",
    expand(
        "results/peaks/{library}.narrowPeak", library=project.stems("pool", "single")
    ),
)
