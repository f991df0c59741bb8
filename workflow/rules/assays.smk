# Other assays: a table of counts, given regions, or a track for each pool.

from poolpy_seq.reads.chunking import any_of

TRACKS = [stem for stem, one in project.libraries.items() if one.source == "track"]


if config["signal"] == "counts":

    rule decode_count_table:
        input:
            table=config["counts"]["table"],
            design=rules.write_design.output.design,
        output:
            features="results/decoded/features.tsv",
            checks="results/decoded/checks.tsv",
        log:
            "logs/decode_count_table.log",
        benchmark:
            "logs/benchmarks/decode_count_table.tsv"
        conda:
            "../../envs/core.yaml"
        threads: 1
        resources:
            mem_mb=memory(1500, per_input_mb=60),
            runtime=minutes(15, per_input_gb=300),
        params:
            sheet=project.sheet("pool", "control"),
            direction=config["counts"]["direction"],
            min_probability=config["decode"]["min_probability"],
            labels_checked=config["decode"]["labels_checked"],
            code=code_digest(
                "poolpy_core/likelihood", "poolpy_core/features", "poolpy_seq/decoding"
            ),
        script:
            "../scripts/decode_count_table.py"

    targets.add("decode", rules.decode_count_table.output)


if config["signal"] == "regions":

    rule decode_regions:
        input:
            bed=config["regions"]["bed"],
            design=rules.write_design.output.design,
            fai=rules.prepare_reference.output.fai,
            fragments=expand(
                "results/fragments/{library}.npz",
                library=project.stems("pool", "control"),
            ),
        output:
            features="results/decoded/features.tsv",
            signal="results/decoded/signal.tsv",
            checks="results/decoded/checks.tsv",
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
            direction=config["regions"]["direction"],
            min_probability=config["decode"]["min_probability"],
            labels_checked=config["decode"]["labels_checked"],
            code=code_digest(
                "poolpy_core/likelihood", "poolpy_core/features", "poolpy_seq/decoding"
            ),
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
