from poolpy_seq.genome.reference import local_fasta


rule download_reference:
    output:
        "results/downloads/reference",
    log:
        "logs/download_reference.log",
    benchmark:
        "logs/benchmarks/download_reference.tsv"
    localrule: True
    conda:
        "../../envs/core.yaml"
    params:
        url=config["reference"]["fasta"],
        accession=config["reference"]["accession"],
        checksum=config["reference"]["checksum"],
    script:
        "../scripts/download_reference.py"


rule prepare_reference:
    input:
        local_fasta(config["reference"]) or rules.download_reference.output,
    output:
        fasta="results/reference/genome.fa",
        fai="results/reference/genome.fa.fai",
    log:
        "logs/prepare_reference.log",
    benchmark:
        "logs/benchmarks/prepare_reference.tsv"
    conda:
        "../../envs/align.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, per_input_mb=1),
        runtime=minutes(5, per_input_gb=10),
    script:
        "../scripts/prepare_reference.py"
