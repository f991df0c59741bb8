# Other assays: a table of counts or intensities, given regions, or a track for each pool.

from poolpy_seq.project.assay_checks import TABLE_SIGNALS, feature_settings
from poolpy_seq.reads.chunking import any_of

TRACKS = [stem for stem, one in project.libraries.items() if one.source == "track"]
FEATURE_TABLES = {
    name: f"results/decoded/{name}.tsv"
    for name in ("features", "assignments", "checks")
}


if config["signal"] in TABLE_SIGNALS:
    TABLE_RULE = {
        "counts": "decode_count_table",
        "intensities": "decode_intensity_table",
    }[config["signal"]]

    rule decode_count_table:
        name:
            TABLE_RULE
        input:
            table=config[config["signal"]]["table"],
            design=project.design_file,
        output:
            **FEATURE_TABLES,
        log:
            f"logs/{TABLE_RULE}.log",
        benchmark:
            f"logs/benchmarks/{TABLE_RULE}.tsv"
        conda:
            "../../envs/core.yaml"
        threads: 1
        resources:
            mem_mb=memory(2000, per_input_mb=60),
            runtime=minutes(20, per_input_gb=300),
        params:
            sheet=project.sheet("pool", "control"),
            settings=feature_settings(config),
        script:
            "../scripts/decode_table.py"

    targets.add("decode", list(FEATURE_TABLES.values()))


if config["signal"] == "regions":

    rule decode_regions:
        input:
            bed=config["regions"]["bed"],
            design=project.design_file,
            fai=rules.prepare_reference.output.fai,
            fragments=expand(
                "results/fragments/{library}.npz",
                library=project.stems("pool", "control"),
            ),
        output:
            **FEATURE_TABLES,
            signal="results/decoded/signal.tsv",
        log:
            "logs/decode_regions.log",
        benchmark:
            "logs/benchmarks/decode_regions.tsv"
        conda:
            "../../envs/peaks.yaml"
        threads: 1
        resources:
            mem_mb=memory(1500, per_input_mb=4),
            runtime=minutes(15, per_input_gb=10),
        params:
            sheet=project.sheet("pool", "control"),
            settings=feature_settings(config),
        script:
            "../scripts/decode_regions.py"

    targets.add("decode", rules.decode_regions.output)


if TRACKS:

    rule import_track:
        input:
            tracks=lambda wildcards: project.libraries[wildcards.library].files,
            fai=rules.prepare_reference.output.fai,
        output:
            fragments="results/fragments/{library}.npz",
            summary="results/fragments/{library}.json",
        log:
            "logs/import_track/{library}.log",
        benchmark:
            "logs/benchmarks/import_track/{library}.tsv"
        wildcard_constraints:
            library=any_of(TRACKS),
        conda:
            "../../envs/peaks.yaml"
        threads: 1
        resources:
            mem_mb=memory(3000, per_input_mb=4),
            runtime=minutes(10, per_input_gb=20),
        params:
            name=lambda wildcards: project.libraries[wildcards.library].name,
            settings=config["tracks"],
        script:
            "../scripts/import_track.py"
