from poolpy_seq.genome.reference import local_fasta


rule download_reference:
    """Fetches the genome from NCBI, or from a URL."""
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
    """Checks and cleans the FASTA, then samtools faidx (through pysam)."""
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


BAM_FILES = [
    lane.bam
    for stem, library in project.libraries.items()
    for lane in library.lanes
    if lane.bam and stem not in project.archived
]
# Libraries wait for this file as an `ancient` input, so a new annotation does not align them again.
REFERENCE_CHECKED = "results/reference/checked"


rule check_reference:
    """Reads every file that must fit the reference. samtools view -H reads the BAM headers."""
    input:
        fasta=rules.prepare_reference.output.fasta,
        fai=rules.prepare_reference.output.fai,
        annotation=config["reference"]["annotation"] or [],
        blacklist=config["reference"]["blacklist"] or [],
        known_sites=config["reference"]["known_sites"] or [],
        regions=config["regions"]["bed"] or [],
        bams=BAM_FILES,
    output:
        # Kept after a failed check. If it went missing, every library would be aligned again.
        update(REFERENCE_CHECKED),
    log:
        "logs/check_reference.log",
    benchmark:
        "logs/benchmarks/check_reference.tsv"
    conda:
        "../../envs/analysis.yaml"
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(30),
    params:
        circular=config["reference"]["circular"],
        samples=list(project.design.samples),
        programs=["samtools"] if BAM_FILES else [],
    script:
        "../scripts/check_reference.py"
