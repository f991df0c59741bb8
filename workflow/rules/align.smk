from poolpy_seq.reads.chunking import (
    alignment_memory,
    alignment_threads,
    any_of,
    plan_parts,
)
from poolpy_seq.reads.align_settings import AlignSettings, FragmentSettings, chosen
from poolpy_seq.reads.index import prebuilt_files

PARTS = {
    stem: plan_parts(library, config["align"])
    for stem, library in project.libraries.items()
}
part_of = lambda wildcards: PARTS[wildcards.library][wildcards.part]


rule download_reads:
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
    input:
        reads=lambda wildcards: part_of(wildcards).lane.files
        or expand("results/downloads/{run}", run=part_of(wildcards).lane.accession),
        bowtie2=prebuilt_files(config["reference"]["index"])
        or rules.index_reference.output,
        fai=rules.prepare_reference.output.fai,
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
    threads: alignment_threads(workflow)
    resources:
        mem_mb=alignment_memory,
        runtime=minutes(20, per_input_gb=30),
    params:
        settings=chosen(AlignSettings, config),
        chunk=lambda wildcards: part_of(wildcards).chunk,
        chunks=lambda wildcards: part_of(wildcards).chunks,
    script:
        "../scripts/align_reads.py"


rule import_bam:
    input:
        bam=lambda wildcards: part_of(wildcards).lane.bam,
        fai=rules.prepare_reference.output.fai,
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
        max_insert=config["align"]["max_insert"],
        min_mapq=config["align"]["min_mapq"],
    script:
        "../scripts/import_bam.py"


rule remove_duplicates:
    input:
        bams=lambda wildcards: expand(
            "results/parts/{{library}}/{part}.bam", part=PARTS[wildcards.library]
        ),
        tallies=lambda wildcards: expand(
            "results/parts/{{library}}/{part}.npz", part=PARTS[wildcards.library]
        ),
        fai=rules.prepare_reference.output.fai,
    output:
        bam="results/aligned/{library}.bam",
        bai="results/aligned/{library}.bam.bai",
        fragments="results/fragments/{library}.npz",
        summary="results/fragments/{library}.json",
    log:
        "logs/remove_duplicates/{library}.log",
    benchmark:
        "logs/benchmarks/remove_duplicates/{library}.tsv"
    wildcard_constraints:
        library=any_of(stem for stem, parts in PARTS.items() if parts),
    conda:
        "../../envs/align.yaml"
    threads: 1
    resources:
        mem_mb=memory(600, per_input_mb=2),
        runtime=minutes(10, per_input_gb=15),
    params:
        name=lambda wildcards: project.libraries[wildcards.library].name,
        settings=chosen(FragmentSettings, config),
    script:
        "../scripts/remove_duplicates.py"


rule import_fragments:
    input:
        beds=lambda wildcards: project.libraries[wildcards.library].files,
        fai=rules.prepare_reference.output.fai,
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
        name=lambda wildcards: project.libraries[wildcards.library].name,
        keep_duplicates=config["align"]["keep_duplicates"],
    script:
        "../scripts/import_fragments.py"


targets.add(
    "peaks",
    [f"results/aligned/{stem}.bam" for stem, parts in PARTS.items() if parts],
)
