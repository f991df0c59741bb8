SAMPLE_STEMS = list(project.sample_stems.values())
OTHER_METHODS = [
    method
    for method in ("likelihood", "threshold")
    if config["decode"]["compare"] and method != config["decode"]["method"]
]
POOL_PEAKS = expand("results/peaks/{library}.narrowPeak", library=project.stems("pool"))
# The likelihood method finds its own summits, and need not wait for MACS3.
USES_PEAKS = "threshold" in (config["decode"]["method"], *OTHER_METHODS)


rule decode_events:
    """Finds binding events and assigns them to samples. pybigtools writes the tracks."""
    input:
        design=project.design_file,
        fai=rules.prepare_reference.output.fai,
        fragments=expand(
            "results/fragments/{library}.npz", library=project.stems("pool", "control")
        ),
        peaks=POOL_PEAKS if USES_PEAKS else [],
        blacklist=config["reference"]["blacklist"] or [],
        genes="results/reference/genes.tsv" if config["reference"]["annotation"] else [],
    output:
        events="results/decoded/events.tsv",
        assignments="results/decoded/assignments.tsv",
        signal="results/decoded/signal.tsv",
        checks="results/decoded/checks.tsv",
        peaks=expand("results/decoded/peaks/{sample}.narrowPeak", sample=SAMPLE_STEMS),
        tracks=expand("results/decoded/tracks/{sample}.bw", sample=SAMPLE_STEMS),
        other_events=expand("results/decoded/{method}/events.tsv", method=OTHER_METHODS),
        other_assignments=expand(
            "results/decoded/{method}/assignments.tsv", method=OTHER_METHODS
        ),
    log:
        "logs/decode_events.log",
    benchmark:
        "logs/benchmarks/decode_events.tsv"
    conda:
        "../../envs/peaks.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500, per_input_mb=12),
        runtime=minutes(15, per_input_gb=60),
    params:
        sheet=project.sheet("pool", "control"),
        settings=config["decode"],
        max_positives=config["design"]["max_positives"],
        pool_errors=config["design"]["pool_errors"],
        other_methods=OTHER_METHODS,
    script:
        "../scripts/decode_events.py"


rule decode_pool_peaks:
    """Lists each MACS3 peak of each pool with the events and samples that explain it."""
    input:
        design=project.design_file,
        fai=rules.prepare_reference.output.fai,
        peaks=POOL_PEAKS,
        events=rules.decode_events.output.events,
        assignments=rules.decode_events.output.assignments,
    output:
        "results/decoded/pool_peaks.tsv",
    log:
        "logs/decode_pool_peaks.log",
    benchmark:
        "logs/benchmarks/decode_pool_peaks.tsv"
    conda:
        "../../envs/analysis.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000, per_input_mb=30),
        runtime=minutes(15),
    params:
        sheet=project.sheet("pool"),
    script:
        "../scripts/decode_pool_peaks.py"


targets.add(
    "decode", rules.decode_events.output, rules.decode_pool_peaks.output, POOL_PEAKS
)
