EVENTS = "results/decoded/events.tsv"
ASSIGNMENTS = "results/decoded/assignments.tsv"
SINGLE_PEAKS = expand("results/peaks/{stem}.narrowPeak", stem=project.stems("single"))
KNOWN_SITES = ["results/reference/sites.tsv"] * bool(config["reference"]["known_sites"])
KNOWN_MOTIFS = config["reference"]["known_motifs"] or []
ASSAYS = ["pooled", "single"] if SINGLE_PEAKS else ["pooled"]
COMPARISONS = {
    name: f"results/analysis/{name}.tsv"
    for name, has_input in {
        "agreement": SINGLE_PEAKS,
        "similarity": SINGLE_PEAKS,
        "known_sites": KNOWN_SITES,
        "published_sites": config["analysis"]["published_sites"],
        "decoders": OTHER_METHODS,
    }.items()
    if has_input
}

# The report's inputs, by the names that `load_run` expects.
ANALYSED = {
    "events": EVENTS,
    "assignments": ASSIGNMENTS,
    "pool_peaks": "results/decoded/pool_peaks.tsv",
    "checks": "results/decoded/checks.tsv",
    "notes": [],
}


rule summarise_libraries:
    """Tabulate each library's quality metrics, and write them as MultiQC custom content."""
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
    script:
        "../scripts/summarise_libraries.py"


rule multiqc:
    """Run MultiQC on the libraries' metrics."""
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
        programs=["multiqc"],
        folder=subpath(output[0], parent=True),
        title="Simulated libraries" if config["simulated"] else "Libraries",
    shell:
        "multiqc {input:q} --outdir {params.folder:q} --filename multiqc_report.html"
        " --title {params.title:q} --module custom_content --force --no-data-dir"
        " --fullnames --no-version-check --no-ai > {log:q} 2>&1"


rule enrichment_tracks:
    """Write each library's fold enrichment over the controls as a bigWig, with pybigtools."""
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
    script:
        "../scripts/enrichment_tracks.py"


ANALYSED["libraries"] = rules.summarise_libraries.output.table
ANALYSED["stats"] = rules.summarise_libraries.input.stats
ANALYSED["tracks"] = rules.enrichment_tracks.output
if config["analysis"]["multiqc"]:
    ANALYSED["multiqc"] = rules.multiqc.output[0]


if config["reference"]["annotation"]:

    rule read_genes:
        """Read the genes from the GFF3 or GTF annotation."""
        input:
            annotation=config["reference"]["annotation"],
            fai=rules.prepare_reference.output.fai,
        output:
            table="results/reference/genes.tsv",
            bed="results/reference/genes.bed",
            notes="results/reference/genes.notes.json",
        log:
            "logs/read_genes.log",
        # Run early, so that a file made for another genome is refused before alignment.
        priority: 10
        localrule: True
        conda:
            "../../envs/analysis.yaml"
        script:
            "../scripts/read_genes.py"

    rule target_genes:
        """Find the genes at each summit with `bedtools intersect`."""
        input:
            events=EVENTS,
            assignments=ASSIGNMENTS,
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
            programs=["bedtools"],
            upstream=config["analysis"]["upstream"],
            circular=config["reference"]["circular"],
        script:
            "../scripts/target_genes.py"

    ANALYSED["genes"] = rules.read_genes.output.table
    ANALYSED["targets"] = rules.target_genes.output[0]
    ANALYSED["notes"].append(rules.read_genes.output.notes)


if KNOWN_SITES:

    rule read_known_sites:
        """Read the known sites from a BED or from RegulonDB's table."""
        input:
            sites=config["reference"]["known_sites"],
            design=project.design_file,
            fasta=rules.prepare_reference.output.fasta,
            fai=rules.prepare_reference.output.fai,
        output:
            table=KNOWN_SITES[0],
            notes="results/reference/sites.notes.json",
        log:
            "logs/read_known_sites.log",
        priority: 10
        localrule: True
        conda:
            "../../envs/analysis.yaml"
        script:
            "../scripts/read_known_sites.py"

    ANALYSED["notes"].append(rules.read_known_sites.output.notes)


if KNOWN_SITES or KNOWN_MOTIFS or SINGLE_PEAKS:

    rule check_labels:
        """Test for swapped pools, with `bedtools intersect` and a scan for known motifs."""
        input:
            design=project.design_file,
            events=EVENTS,
            sites=KNOWN_SITES,
            motifs=KNOWN_MOTIFS,
            singles=SINGLE_PEAKS,
            fasta=rules.prepare_reference.output.fasta,
            fai=rules.prepare_reference.output.fai,
        output:
            swaps=report("results/analysis/label_swaps.tsv", category="Quality"),
            evidence=report("results/analysis/label_evidence.tsv", category="Quality"),
            notes="results/analysis/labels.notes.json",
        log:
            "logs/check_labels.log",
        benchmark:
            "logs/benchmarks/check_labels.tsv"
        conda:
            "../../envs/analysis.yaml"
        threads: 1
        resources:
            mem_mb=memory(2000),
            runtime=minutes(10 + len(project.design.samples) // 10),
        params:
            programs=["bedtools"],
            sheet=project.sheet("single"),
            window=config["analysis"]["motif_window"],
        script:
            "../scripts/check_labels.py"

    ANALYSED["labels"] = rules.check_labels.output.swaps
    ANALYSED["label_evidence"] = rules.check_labels.output.evidence
    ANALYSED["notes"].append(rules.check_labels.output.notes)


if COMPARISONS:

    rule compare_assays:
        """Compare the calls with single assays and known sites, with `bedtools intersect`."""
        input:
            design=project.design_file,
            events=[
                EVENTS,
                *expand("results/decoded/{method}/events.tsv", method=OTHER_METHODS),
            ],
            assignments=[
                ASSIGNMENTS,
                *expand(
                    "results/decoded/{method}/assignments.tsv", method=OTHER_METHODS
                ),
            ],
            singles=SINGLE_PEAKS,
            sites=KNOWN_SITES,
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
            programs=["bedtools"],
            sheet=project.sheet("single"),
            methods=[config["decode"]["method"], *OTHER_METHODS],
        script:
            "../scripts/compare_assays.py"

    ANALYSED.update(COMPARISONS)


if config["analysis"]["motifs"] != "none":
    USES_MEME = config["analysis"]["motifs"] == "meme"

    rule find_motifs:
        """Find a motif for each sample, with `meme` or the built-in search (analysis.motifs)."""
        input:
            design=project.design_file,
            events=EVENTS,
            assignments=ASSIGNMENTS,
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
            "../../envs/meme.yaml" if USES_MEME else "../../envs/analysis.yaml"
        threads: 1
        resources:
            mem_mb=memory(2000),
            runtime=minutes(10 + (10 if USES_MEME else 2) * len(project.design.samples)),
        params:
            programs=["meme"] if USES_MEME else [],
            sheet=project.sheet("single"),
            method=config["analysis"]["motifs"],
            window=config["analysis"]["motif_window"],
        script:
            "../scripts/find_motifs.py"

    ANALYSED["motifs"] = rules.find_motifs.output.table
    ANALYSED.update(
        zip(("pooled_motifs", "single_motifs"), rules.find_motifs.output.meme)
    )


rule igv_session:
    """Write a session file for the IGV desktop browser."""
    input:
        fasta=rules.prepare_reference.output.fasta,
        events=EVENTS,
        assignments=ASSIGNMENTS,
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
