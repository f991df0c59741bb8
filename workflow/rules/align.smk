from poolpy_seq.reads.align_settings import (
    AlignSettings,
    FilterSettings,
    FragmentSettings,
    chosen,
)
from poolpy_seq.reads.aligners import ALIGNERS, prebuilt_index
from poolpy_seq.reads.chunking import (
    alignment_memory,
    alignment_threads,
    any_of,
    is_one_job,
    plan_parts,
)

ALIGNER = ALIGNERS[config["align"]["aligner"]]
PARTS = {
    stem: plan_parts(library, config["align"])
    for stem, library in project.libraries.items()
    if stem not in project.archived
}
SMALL_LIBRARIES = {stem for stem, parts in PARTS.items() if is_one_job(parts)}
LIBRARY_FILES = {
    "bam": "results/aligned/{library}.bam",
    "bai": "results/aligned/{library}.bam.bai",
    "fragments": "results/fragments/{library}.npz",
    "summary": "results/fragments/{library}.json",
}
part_of = lambda wildcards: PARTS[wildcards.library][wildcards.part]
library_of = lambda wildcards: project.libraries[wildcards.library]


rule index_reference:
    """bowtie2-build, or minimap2 -x sr -d."""
    input:
        rules.prepare_reference.output.fasta,
    output:
        directory(f"results/reference/{config['align']['aligner']}"),
    log:
        "logs/index_reference.log",
    benchmark:
        "logs/benchmarks/index_reference.tsv"
    conda:
        "../../envs/align.yaml"
    threads: 4
    resources:
        mem_mb=memory(1000, per_input_mb=ALIGNER.index_bytes_per_base),
        runtime=minutes(10, per_input_gb=90),
    params:
        programs=[ALIGNER.index_program],
        aligner=config["align"]["aligner"],
    script:
        "../scripts/index_reference.py"


INDEX = prebuilt_index(config) or rules.index_reference.output


rule download_reads:
    """Fetches the FASTQ files of a run from ENA."""
    output:
        directory("results/downloads/{accession,[SED]RR[0-9]+}"),
    log:
        "logs/download_reads/{accession}.log",
    benchmark:
        "logs/benchmarks/download_reads/{accession}.tsv"
    localrule: True
    conda:
        "../../envs/core.yaml"
    script:
        "../scripts/download_reads.py"


rule align_reads:
    """bowtie2, or minimap2 -a -x sr, on one chunk of a lane. pysam reads the output."""
    input:
        reads=lambda wildcards: part_of(wildcards).lane.files
        or expand("results/downloads/{run}", run=part_of(wildcards).lane.accession),
        genome_index=INDEX,
        fai=rules.prepare_reference.output.fai,
        checked=ancient(REFERENCE_CHECKED),
    output:
        bam=temp("results/parts/{library}/{part}.bam"),
        tally=temp("results/parts/{library}/{part}.npz"),
    log:
        "logs/align_reads/{library}/{part}.log",
    benchmark:
        "logs/benchmarks/align_reads/{library}/{part}.tsv"
    wildcard_constraints:
        part=r"lane\d+-\d+of\d+",
    conda:
        "../../envs/align.yaml"
    threads: alignment_threads(session.local_cores)
    resources:
        mem_mb=alignment_memory(ALIGNER.align_bytes_per_base),
        runtime=minutes(20, per_input_gb=30),
    params:
        programs=[ALIGNER.program],
        settings=chosen(AlignSettings, config),
        chunk=lambda wildcards: part_of(wildcards).chunk,
        chunks=lambda wildcards: part_of(wildcards).chunks,
    script:
        "../scripts/align_reads.py"


rule import_bam:
    """samtools collate, to bring mates together. pysam reads the output."""
    input:
        bam=lambda wildcards: part_of(wildcards).lane.bam,
        fai=rules.prepare_reference.output.fai,
        checked=ancient(REFERENCE_CHECKED),
    output:
        bam=temp("results/parts/{library}/{part}.bam"),
        tally=temp("results/parts/{library}/{part}.npz"),
    log:
        "logs/import_bam/{library}/{part}.log",
    benchmark:
        "logs/benchmarks/import_bam/{library}/{part}.tsv"
    wildcard_constraints:
        part=r"lane\d+",
    conda:
        "../../envs/align.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500, per_input_mb=1),
        runtime=minutes(10, per_input_gb=20),
    params:
        programs=["samtools"],
        settings=chosen(FilterSettings, config),
    script:
        "../scripts/import_bam.py"


rule remove_duplicates:
    """Finds duplicates across all parts, then samtools sort --write-index on what remains."""
    input:
        bams=lambda wildcards: expand(
            "results/parts/{{library}}/{part}.bam", part=PARTS[wildcards.library]
        ),
        tallies=lambda wildcards: expand(
            "results/parts/{{library}}/{part}.npz", part=PARTS[wildcards.library]
        ),
        fai=rules.prepare_reference.output.fai,
    output:
        **LIBRARY_FILES,
    log:
        "logs/remove_duplicates/{library}.log",
    benchmark:
        "logs/benchmarks/remove_duplicates/{library}.tsv"
    wildcard_constraints:
        library=any_of(
            stem
            for stem, parts in PARTS.items()
            if parts and stem not in SMALL_LIBRARIES
        ),
    conda:
        "../../envs/align.yaml"
    threads: 1
    resources:
        mem_mb=memory(800, per_input_mb=2),
        runtime=minutes(10, per_input_gb=15),
    params:
        programs=["samtools"],
        name=lambda wildcards: library_of(wildcards).name,
        settings=chosen(FragmentSettings, config),
    script:
        "../scripts/remove_duplicates.py"


rule align_reads_and_deduplicate:
    """align_reads and remove_duplicates in one job, for a small library."""
    input:
        reads=lambda wildcards: library_of(wildcards).files,
        genome_index=INDEX,
        fai=rules.prepare_reference.output.fai,
        checked=ancient(REFERENCE_CHECKED),
    output:
        **LIBRARY_FILES,
    log:
        "logs/align_reads_and_deduplicate/{library}.log",
    benchmark:
        "logs/benchmarks/align_reads_and_deduplicate/{library}.tsv"
    wildcard_constraints:
        library=any_of(sorted(SMALL_LIBRARIES)),
    conda:
        "../../envs/align.yaml"
    threads: alignment_threads(session.local_cores)
    resources:
        mem_mb=alignment_memory(ALIGNER.align_bytes_per_base),
        runtime=minutes(40),
    params:
        programs=[ALIGNER.program, "samtools"],
        name=lambda wildcards: library_of(wildcards).name,
        files_per_lane=lambda wildcards: len(library_of(wildcards).lanes[0].files),
        align=chosen(AlignSettings, config),
        fragments=chosen(FragmentSettings, config),
    script:
        "../scripts/align_reads_and_deduplicate.py"


rule import_fragments:
    """Reads BED files and removes their duplicates."""
    input:
        beds=lambda wildcards: library_of(wildcards).files,
        fai=rules.prepare_reference.output.fai,
        checked=ancient(REFERENCE_CHECKED),
    output:
        fragments="results/fragments/{library}.npz",
        summary="results/fragments/{library}.json",
    log:
        "logs/import_fragments/{library}.log",
    benchmark:
        "logs/benchmarks/import_fragments/{library}.tsv"
    wildcard_constraints:
        library=any_of(
            stem
            for stem, one in project.libraries.items()
            if one.source == "fragments"
        ),
    conda:
        "../../envs/align.yaml"
    threads: 1
    resources:
        mem_mb=memory(500, per_input_mb=25),
        runtime=minutes(5, per_input_gb=10),
    params:
        name=lambda wildcards: library_of(wildcards).name,
        keep_duplicates=config["align"]["keep_duplicates"],
    script:
        "../scripts/import_fragments.py"


targets.add(
    "peaks",
    [f"results/aligned/{stem}.bam" for stem, parts in PARTS.items() if parts],
)
