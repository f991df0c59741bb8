EVENTS = "results/decoded/events.tsv"
SINGLE_PEAKS = expand("results/peaks/{stem}.narrowPeak", stem=project.stems("single"))
ASSAYS = ["pooled", "single"] if SINGLE_PEAKS else ["pooled"]
COMPARISONS = {
    name: f"results/analysis/{name}.tsv"
    for name, has_input in {
        "agreement": SINGLE_PEAKS,
        "similarity": SINGLE_PEAKS,
        "known_sites": config["reference"]["known_sites"],
        "published_sites": config["analysis"]["published_sites"],
        "decoders": OTHER_METHODS,
    }.items()
    if has_input
}

# What the report reads, under the names that it knows them by.
ANALYSED = {"events": EVENTS, "checks": "results/decoded/checks.tsv", "notes": []}


rule summarise_libraries:
    input:
        fragments=expand("results/fragments/{stem}.npz", stem=project.stems()),
        stats=expand("results/fragments/{stem}.json", stem=project.stems()),
        peaks=expand(
            "results/peaks/{stem}.narrowPeak", stem=project.stems("pool", "single")
        ),
        fai=rules.prepare_reference.output.fai,
    output:
        table=report("results/analysis/libraries.tsv", category="Quality"),
        content=directory("results/multiqc/content"),
    log:
        "logs/summarise_libraries.log",
    benchmark:
        "logs/benchmarks/summarise_libraries.tsv"
    conda:
        "../../envs/analysis.yaml"
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(5, per_input_gb=5),
    params:
        sheet=project.sheet(),
        code=code_digest("poolpy_seq/analysis/quality.py"),
    script:
        "../scripts/summarise_libraries.py"


rule multiqc:
    input:
        rules.summarise_libraries.output.content,
    output:
        report("results/multiqc/multiqc_report.html", category="Quality"),
    log:
        "logs/multiqc.log",
    benchmark:
        "logs/benchmarks/multiqc.tsv"
    conda:
        "../../envs/multiqc.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(10),
    params:
        folder=subpath(output[0], parent=True),
        title="Simulated libraries" if config["simulated"] else "Libraries",
    shell:
        "multiqc {input:q} --outdir {params.folder:q} --filename multiqc_report.html"
        " --title {params.title:q} --module custom_content --force --no-data-dir"
        " --fullnames --no-version-check --no-ai > {log:q} 2>&1"


rule enrichment_tracks:
    input:
        fragments=expand("results/fragments/{stem}.npz", stem=project.stems()),
        fai=rules.prepare_reference.output.fai,
    output:
        expand("results/tracks/{stem}.bw", stem=project.stems()),
    log:
        "logs/enrichment_tracks.log",
    benchmark:
        "logs/benchmarks/enrichment_tracks.tsv"
    conda:
        "../../envs/analysis.yaml"
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(10 + len(project.libraries)),
    params:
        sheet=project.sheet(),
        code=code_digest("poolpy_seq/analysis/enrichment.py"),
    script:
        "../scripts/enrichment_tracks.py"


ANALYSED["libraries"] = rules.summarise_libraries.output.table
ANALYSED["stats"] = rules.summarise_libraries.input.stats
ANALYSED["tracks"] = rules.enrichment_tracks.output
if config["analysis"]["multiqc"]:
    ANALYSED["multiqc"] = rules.multiqc.output[0]


if config["reference"]["annotation"]:

    rule read_genes:
        input:
            annotation=config["reference"]["annotation"],
            fai=rules.prepare_reference.output.fai,
        output:
            table="results/reference/genes.tsv",
            bed="results/reference/genes.bed",
            notes="results/reference/genes.notes.json",
        log:
            "logs/read_genes.log",
        # A file made for another genome is then refused before the reads are aligned.
        priority: 10
        localrule: True
        conda:
            "../../envs/analysis.yaml"
        params:
            code=code_digest("poolpy_seq/genome/annotation.py"),
        script:
            "../scripts/read_genes.py"

    rule target_genes:
        input:
            events=EVENTS,
            genes=rules.read_genes.output.table,
            fai=rules.prepare_reference.output.fai,
        output:
            report("results/analysis/target_genes.tsv", category="Analysis"),
        log:
            "logs/target_genes.log",
        benchmark:
            "logs/benchmarks/target_genes.tsv"
        conda:
            "../../envs/analysis.yaml"
        threads: 1
        resources:
            mem_mb=memory(500, per_input_mb=40),
            runtime=minutes(10),
        params:
            upstream=config["analysis"]["upstream"],
            circular=config["reference"]["circular"],
            code=code_digest("poolpy_seq/analysis/targets.py"),
        script:
            "../scripts/target_genes.py"

    ANALYSED["genes"] = rules.read_genes.output.table
    ANALYSED["targets"] = rules.target_genes.output[0]
    ANALYSED["notes"].append(rules.read_genes.output.notes)


if config["reference"]["known_sites"]:

    rule read_known_sites:
        input:
            sites=config["reference"]["known_sites"],
            design=rules.write_design.output.design,
            fasta=rules.prepare_reference.output.fasta,
            fai=rules.prepare_reference.output.fai,
        output:
            table="results/reference/sites.tsv",
            notes="results/reference/sites.notes.json",
        log:
            "logs/read_known_sites.log",
        priority: 10
        localrule: True
        conda:
            "../../envs/analysis.yaml"
        params:
            code=code_digest("poolpy_seq/analysis/known_sites.py"),
        script:
            "../scripts/read_known_sites.py"

    ANALYSED["notes"].append(rules.read_known_sites.output.notes)


if COMPARISONS:

    rule compare_assays:
        input:
            design=rules.write_design.output.design,
            events=[
                EVENTS,
                *expand("results/decoded/{method}/events.tsv", method=OTHER_METHODS),
            ],
            singles=SINGLE_PEAKS,
            sites=["results/reference/sites.tsv"] * ("known_sites" in COMPARISONS),
            published=config["analysis"]["published_sites"] or [],
        output:
            **{
                name: report(path, category="Analysis")
                for name, path in COMPARISONS.items()
            },
        log:
            "logs/compare_assays.log",
        benchmark:
            "logs/benchmarks/compare_assays.tsv"
        conda:
            "../../envs/analysis.yaml"
        threads: 1
        resources:
            mem_mb=memory(500, per_input_mb=40),
            runtime=minutes(10),
        params:
            sheet=project.sheet("single"),
            methods=[config["decode"]["method"], *OTHER_METHODS],
            code=code_digest("poolpy_seq/analysis"),
        script:
            "../scripts/compare_assays.py"

    ANALYSED.update(COMPARISONS)


if config["analysis"]["motifs"] != "none":

    rule find_motifs:
        input:
            design=rules.write_design.output.design,
            events=EVENTS,
            singles=SINGLE_PEAKS,
            fasta=rules.prepare_reference.output.fasta,
            fai=rules.prepare_reference.output.fai,
        output:
            table=report("results/analysis/motifs.tsv", category="Analysis"),
            meme=expand("results/analysis/motifs/{assay}.meme", assay=ASSAYS),
        log:
            "logs/find_motifs.log",
        benchmark:
            "logs/benchmarks/find_motifs.tsv"
        conda:
            (
                "../../envs/meme.yaml"
                if config["analysis"]["motifs"] == "meme"
                else "../../envs/analysis.yaml"
            )
        threads: 1
        resources:
            mem_mb=memory(2000),
            runtime=minutes(10 + 2 * len(project.design.samples)),
        params:
            sheet=project.sheet("single"),
            method=config["analysis"]["motifs"],
            window=config["analysis"]["motif_window"],
            code=code_digest("poolpy_seq/analysis/motifs"),
        script:
            "../scripts/find_motifs.py"

    ANALYSED["motifs"] = rules.find_motifs.output.table
    ANALYSED.update(
        zip(("pooled_motifs", "single_motifs"), rules.find_motifs.output.meme)
    )


rule igv_session:
    input:
        fasta=rules.prepare_reference.output.fasta,
        events=EVENTS,
        genes=["results/reference/genes.bed"] * ("genes" in ANALYSED),
        libraries=rules.enrichment_tracks.output,
        tracks=expand(
            "results/decoded/tracks/{stem}.bw", stem=project.sample_stems.values()
        ),
        peaks=expand(
            "results/decoded/peaks/{stem}.narrowPeak",
            stem=project.sample_stems.values(),
        ),
    output:
        "results/igv_session.xml",
    log:
        "logs/igv_session.log",
    localrule: True
    conda:
        "../../envs/analysis.yaml"
    params:
        sheet=project.sheet(),
        samples=list(project.sample_stems),
    script:
        "../scripts/igv_session.py"


ANALYSED["igv"] = rules.igv_session.output[0]
