from poolpy_seq.reads.libraries import Lane, Library
from poolpy_seq.report.methods import methods_paragraph
from poolpy_seq.report.versions import programs_used, read_versions
from tests.seq.report.runs import events_of, run_of


def aligned_run(layout="paired", trimmed=None, versions=(), **align):
    return run_of(
        events_of(),
        settings={"reference": {"accession": "U00096.3"}, "align": align},
        stats=[{"source": "reads", "layout": layout, "trimmed": trimmed}],
        versions=read_versions(versions),
    )


def test_the_methods_say_what_this_run_did(tmp_path):
    (tmp_path / "Bowtie2.txt").write_text("/opt/b-1.0/bowtie2-align-s version 2.5.5\n64-bit\n")
    run = aligned_run("single", versions=[tmp_path / "Bowtie2.txt"], keep_duplicates=True)
    methods = methods_paragraph(run)
    for words in ("U00096.3 with Bowtie2 2.5.5", "extended to 200", "kept", "without a control"):
        assert words in methods
    assert "Motifs" not in methods


def test_the_shortcut_is_stated_exactly_when_it_was_taken():
    assert "given mapping quality 42" in methods_paragraph(aligned_run())
    for plain in ({"shortcut": False}, {"min_mapq": 1}, {"layout": "single"}):
        assert "mapping quality 42" not in methods_paragraph(aligned_run(**plain))


def test_trimming_is_stated_only_if_it_took_place():
    assert "trimmed" not in methods_paragraph(aligned_run(trim_adapters="auto"))
    assert "trimmed" in methods_paragraph(aligned_run(trim_adapters="auto", trimmed=7))


def test_minimap2_is_named_in_place_of_bowtie2(tmp_path):
    (tmp_path / "minimap2.txt").write_text("2.24-r1122\n")
    run = aligned_run(aligner="minimap2", versions=[tmp_path / "minimap2.txt"])
    assert "with minimap2 2.24-r1122 (short-read preset" in methods_paragraph(run)
    assert "Bowtie2" not in methods_paragraph(run)
    libraries = [Library("a", "pool", "P1", (Lane("a.fq"),))]
    assert programs_used(run.config, libraries) == ["minimap2", "MACS3", "bedtools"]
