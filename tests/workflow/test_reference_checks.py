from tests.workflow.running import configure, run, tiny_project

TARGET = "results/fragments/P1.npz"


def test_files_for_another_genome_stop_the_run_before_any_library_and_redo_none(tmp_path):
    folder = tiny_project(tmp_path / "project")
    (folder / "other.bed").write_text("x\t0\t9\ny\t0\t9\n")
    (folder / "other.gff3").write_text(
        "".join(f"{c}\t.\tgene\t1\t9\t.\t+\t.\tID=a\n" for c in "xy")
    )
    fasta = next(folder.rglob("*.fa*")).relative_to(folder).as_posix()
    files = {"blacklist": "other.bed", "annotation": "other.gff3"}
    configure(folder, reference={"fasta": fasta, **files})
    printed = run(folder, TARGET, status=2)
    assert all(
        f"{name} names contigs that the reference lacks" in printed for name in files.values()
    )
    assert not (folder / TARGET).exists()

    configure(folder, reference={"fasta": fasta})
    run(folder, TARGET)
    configure(folder, reference={"fasta": fasta, **files})
    planned = run(folder, "--dry-run", "results/reference/checked", TARGET)
    assert "check_reference" in planned and "import_fragments" not in planned
