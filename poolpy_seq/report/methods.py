"""A methods paragraph that says what this run did, with its versions and settings."""

import json
from collections.abc import Iterator
from pathlib import Path

from poolpy_seq.analysis.motifs.discovery import MOST_SEQUENCES
from poolpy_seq.analysis.motifs.motif import MAX_P_VALUE, SHUFFLES
from poolpy_seq.peaks.macs3 import SMALL_WINDOW
from poolpy_seq.reads.align_settings import AlignSettings, chosen
from poolpy_seq.reads.aligners import ALIGNERS
from poolpy_seq.report.run_data import Run
from poolpy_seq.report.wording import counted

_PAPER = "Talamanca and Trouillon (arXiv:2509.03481)"
_GIVEN_FORMS = {"bam": "Alignments", "fragments": "Fragments", "track": "Coverage tracks"}
_BEFORE_SEQUENCING = ("design", "robot")
_AFTER_SEQUENCING = {
    "peaks": ("reference", "align", "peaks", "analysis"),
    "regions": ("reference", "align", "regions"),
    "counts": ("counts",),
    "intensities": ("intensities",),
}
_DIRECTIONS = {"gain": "gain", "loss": "loss", "both": "gain or loss"}
_INTENSITIES = (
    "Intensities were log-transformed and normalised between libraries. Each feature was modelled "
    "by its own baseline plus the effects of a sparse set of samples, with abundance-dependent, "
    "heavy-tailed errors that are correlated between pools; all parameters were fitted to the "
    "table. Missing values were treated as not measured."
)


def methods_paragraph(run: Run) -> str:
    sentences = ["The data are simulated."] if run.config["simulated"] else []
    sentences.append(
        f"The design combines {counted(len(run.design.samples), 'sample')} into "
        f"{counted(len(run.design.pools), 'pool')} (fingerprint {run.design.fingerprint})."
    )
    if run.stats:
        sentences += _alignment(run)
    if run.has_places:
        sentences += _peak_calling(run)
    if run.events is not None:
        if run.config["signal"] == "intensities":
            sentences.append(_INTENSITIES)
        sentences.append(_decoding(run))
    sentences += _analysis(run)
    sentences.append(
        f"The steps were run with {_program(run, 'Snakemake')} and "
        f"{_program(run, 'poolpy-workflow')}, an independent implementation of the method of "
        f"{_PAPER}."
    )
    return " ".join(sentences)


def settings_rows(run: Run) -> list[tuple[str, str]]:
    """Every config key that is set and that applied to this run."""
    sections = [*_BEFORE_SEQUENCING]
    if run.events is not None:
        sections += ["assay", "libraries", "decode", *_AFTER_SEQUENCING[run.config["signal"]]]
    if any(stats["source"] == "track" for stats in run.stats):
        sections.append("tracks")
    rows = []
    for section in sections:
        settings = run.config[section]
        if isinstance(settings, dict):
            rows += [(f"{section}.{key}", value) for key, value in settings.items()]
        else:
            rows.append((section, settings))
    return [
        (key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
        for key, value in rows
        if value not in (None, "", [])
    ]


def _program(run: Run, name: str) -> str:
    return f"{name} {run.versions[name]}" if name in run.versions else name


def _options(words: str) -> str:
    return f", options {words}" if words else ""


def _alignment(run: Run) -> Iterator[str]:
    align, reference = run.config["align"], run.config["reference"]
    genome = reference["accession"] or Path(reference["fasta"]).name
    sources = {stats["source"] for stats in run.stats}
    if libraries := [stats for stats in run.stats if stats["source"] == "reads"]:
        if trimmed := sum(stats.get("trimmed") is not None for stats in libraries):
            yield (
                f"Adapters ({', '.join(align['adapters'])}) were trimmed from the reads of "
                f"{counted(trimmed, 'library', 'libraries')}, by the overlap of the mates or with "
                "Cutadapt's matcher."
            )
        aligner = ALIGNERS[align["aligner"]]
        settings = AlignSettings(**chosen(AlignSettings, run.config))
        is_paired = any(stats["layout"] != "single" for stats in libraries)
        yield (
            f"Reads were aligned to {genome} with {_program(run, aligner.name)}"
            f"{aligner.methods(settings, is_paired)}"
        )
    for source, form in _GIVEN_FORMS.items():
        if count := sum(stats["source"] == source for stats in run.stats):
            yield f"{form} on {genome} were given for {counted(count, 'library', 'libraries')}."
    aligned = [stats for stats in run.stats if stats["source"] in ("reads", "bam")]
    if aligned and align["min_mapq"]:
        yield f"Fragments with a read below mapping quality {align['min_mapq']} were not counted."
    if any(stats["layout"] != "paired" for stats in aligned):
        yield f"Single-end reads were extended to {align['fragment_length']} bp."
    if sources != {"track"}:
        fate = "kept" if align["keep_duplicates"] else "removed"
        yield f"Duplicate fragments, those with the same unclipped 5' ends, were {fate}."


def _peak_calling(run: Run) -> Iterator[str]:
    peaks = run.config["peaks"]
    controls = any(library["role"] == "control" for library in run.sheet)
    yield (
        f"{'Broad peaks' if peaks['broad'] else 'Peaks'} were called in each library but the "
        f"controls with {_program(run, 'MACS3')} "
        f"{'against the merged controls' if controls else 'without a control'} "
        f"(q ≤ {peaks['q_value']:g}, fold enrichment ≥ {peaks['min_fold_enrichment']:g}"
        f"{_options(' '.join(peaks['macs3_options']))})."
    )
    if any((stats.get("mean_length") or 0) > SMALL_WINDOW for stats in run.stats):
        yield (
            f"Where the mean fragment was longer than {SMALL_WINDOW:,} bp, --slocal defaulted to "
            "that length and --llocal to ten times it."
        )
    if blacklist := run.config["reference"]["blacklist"]:
        yield f"The regions in {Path(blacklist).name} were left out."


def _decoding(run: Run) -> str:
    decode = run.config["decode"]
    if decode["method"] == "threshold" and run.has_places:
        return (
            f"The pools' peaks were joined into events at {decode['min_overlap']:.0%} reciprocal "
            "overlap, and each event's pattern of positive pools was looked up in the design."
        )
    subject = "Events were found in the pools' fragments and" if run.has_places else "Features were"
    direction = run.config.get(run.config["signal"], {}).get("direction", "gain")
    return (
        f"{subject} assigned to samples by a likelihood model of their "
        f"{_DIRECTIONS[direction]} of signal in all pools, at a probability above "
        f"{decode['min_probability']:g}."
    )


def _analysis(run: Run) -> Iterator[str]:
    settings = run.config["analysis"]
    if run.agreement is not None:
        yield (
            "Pooled and single assays were compared by the Jaccard index of peaks shared at 50% "
            "reciprocal overlap."
        )
    if run.known_sites is not None:
        yield "A known site counted as recovered when it lay wholly inside a peak."
    if run.motifs is not None:
        finder = (
            _program(run, "MEME") if settings["motifs"] == "meme" else "expectation-maximisation"
        )
        yield (
            f"Motifs were sought by {finder} in the {settings['motif_window']} bp around each "
            f"sample's strongest summits (at most {MOST_SEQUENCES}). They were kept at "
            f"p ≤ {MAX_P_VALUE}, bounded by the Bayes factor against a dinucleotide background and "
            f"checked against the same search in {SHUFFLES} dinucleotide shuffles."
        )
    if "labels" in run.paths:
        yield (
            "Pool labels were checked by testing whether exchanging any two pools explained the "
            "known sites or motifs better."
        )
    if run.targets is not None:
        yield (
            "Target genes are those that hold an event's summit or begin at most "
            f"{settings['upstream']} bp downstream of it."
        )
    if any(table is not None for table in (run.agreement, run.known_sites, run.targets)):
        yield f"Overlaps were found with {_program(run, 'bedtools')}."
