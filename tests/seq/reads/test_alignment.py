import random
import subprocess
from functools import partial
from itertools import islice

import pytest

from poolpy_core import InputError
from poolpy_seq.engine import progress
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.fasta import prepare_fasta
from poolpy_seq.reads import parts
from poolpy_seq.reads.aligners import ALIGNERS, bowtie2, bowtie2_shortcut
from tests.seq.reads import toy
from tests.seq.reads.toy import (
    CONTIGS,
    Lab,
    fastq,
    mates,
    proper_fragments,
    random_bases,
    reverse_complement,
)

TRUSEQ = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCTCGTATGCCGTCTTCTGCTTG"
each_aligner = pytest.mark.parametrize("aligner", ALIGNERS)


def messy_pairs(count):
    """From everywhere, repeats too, with errors, odd inserts, chimeras and duplicates."""
    rng, pairs = random.Random(0), []
    for _ in range(count):
        contig = rng.choice(["chr1", "chr1", "plasmid"])
        start = rng.randrange(len(CONTIGS[contig]))
        length = rng.choice(
            [rng.randint(45, 55), rng.randint(495, 505), *[rng.randint(60, 450)] * 4]
        )
        pair = list(mates(contig, start, start + length))
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 4])):
            side, at = rng.randrange(2), rng.randrange(45)
            change = rng.choice(["A", "C", "G", "T", "N", "", "AC"])
            pair[side] = pair[side][:at] + change + pair[side][at + 1 :]
        if pairs and rng.random() < 0.05:
            pair[1] = rng.choice(rng.choice(pairs))
        pairs += [tuple(rng.sample(pair, 2))] * rng.choice([1, 1, 1, 2, 3])
    return pairs


def plain_recipe(lab, paths):
    """The records of the paper's commands, with duplicates marked."""
    script = (
        'set -o pipefail; bowtie2 --quiet -x genome -1 <(cat "$0") -2 <(cat "$1") '
        "| samtools fixmate -m - - | samtools sort | samtools markdup - - | samtools view"
    )
    done = subprocess.run(
        ["bash", "-c", script, *paths], cwd=lab.indexes / "bowtie2", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def distinct(records):
    return [fields for fields in records if not int(fields[1]) & 0x400]


def proper_alignments(records):
    """Without mapping qualities, tags and the choice of which copy is the duplicate."""
    flagged = [(int(fields[1]) & ~0x400, fields) for fields in records]
    return sorted((flag, one[0], *one[2:4], *one[5:11]) for flag, one in flagged if flag & 2)


@each_aligner
def test_pairs_become_their_fragments_with_copies_counted(lab, aligner):
    pair = mates("chr1", 100, 350)
    others = [mates("chr1", 100, 351), mates("plasmid", 0, 200)]
    result = lab.finish(lab.align(lab.lane([pair, pair[::-1], pair, *others]), aligner=aligner))
    assert result.rows == [("chr1", 100, 350, 3), ("chr1", 100, 351, 1), ("plasmid", 0, 200, 1)]
    assert len(result.records()) == 6
    assert toy.samtools("view", "-c", result.bam, "plasmid") == "2\n"
    summary = result.summary
    assert (summary["reads"], summary["usable"], summary["fragments"]) == (5, 5, 3)
    assert summary["duplication"] == pytest.approx(0.4)
    assert (summary["layout"], summary["insert_size"]["median"]) == ("paired", 250)
    assert summary["warnings"] == []


def test_duplicates_can_be_kept(lab):
    part = lab.align(lab.lane([mates("chr1", 100, 350)] * 3))
    result = lab.finish(part, keep_duplicates=True)
    assert result.rows == [("chr1", 100, 350, 1)] * 3
    assert (len(result.records()), len(result.records("-f", "DUP"))) == (6, 4)
    assert result.summary["duplication"] == pytest.approx(2 / 3)


@pytest.mark.parametrize("use_shortcut", [True, False])
def test_alignments_and_fragments_are_the_plain_recipes(lab, use_shortcut):
    paths = lab.lane(messy_pairs(1200))
    plain = plain_recipe(lab, paths)
    part = lab.align(paths, shortcut=use_shortcut)
    result = lab.finish(part)
    assert [row[:3] for row in result.rows] == proper_fragments(distinct(plain))
    assert result.fragments_in_bam() == proper_fragments(distinct(plain))
    everything = lab.finish(part, keep_duplicates=True).records()
    assert proper_alignments(everything) == proper_alignments(plain)
    searched_in_full = sum("YT:Z:CP" in fields for fields in result.records("-f", "2"))
    assert (searched_in_full < len(result.rows)) == use_shortcut


def test_real_reads_give_the_plain_recipes_fragments(real_data, tmp_path):
    fasta = tmp_path / "genome.fa"
    genome = prepare_fasta(real_data / "genome/NC_000913.3.fa.gz", fasta, tmp_path / "genome.fai")
    for name, aligner in ALIGNERS.items():
        aligner.build_index(fasta, tmp_path / name)
    lab = Lab(tmp_path, tmp_path, genome)
    paths = []
    for mate in (1, 2):
        with open_text(
            real_data / f"ecoli_chip_reads/genotypeB_rep1_inp_R{mate}.fastq.gz"
        ) as lines:
            paths.append(lab.write(f"{mate}.fq", "".join(islice(lines, 40_000)).encode()))
    plain = set(proper_fragments(plain_recipe(lab, paths)))
    ours = {row[:3] for row in lab.finish(lab.align(paths)).rows}
    assert len(ours & plain) >= 0.999 * len(ours | plain) > 8000
    fast = {row[:3] for row in lab.finish(lab.align(paths, aligner="minimap2")).rows}
    assert len(fast & plain) >= 0.94 * len(plain)


@each_aligner
def test_cores_chunks_and_batches_change_nothing(lab, monkeypatch, aligner):
    paths, align = lab.lane(messy_pairs(400)), partial(lab.align, aligner=aligner)
    whole = lab.finish(align(paths))
    monkeypatch.setattr(parts, "BATCH_SIZE", 150)
    chunks = lab.finish(*(align(paths, threads=2, chunk=k, chunks=2) for k in (0, 1)))
    assert (chunks.rows, chunks.summary) == (whole.rows, whole.summary)
    assert chunks.fragments_in_bam() == [row[:3] for row in whole.rows]
    monkeypatch.setattr(bowtie2_shortcut, "_MOST_REMEMBERED_BYTES", 1)
    monkeypatch.setattr(bowtie2, "_LARGEST_LOADED_BYTES", 1)
    assert lab.finish(align(paths)).rows == whole.rows


def test_duplicates_are_found_across_lanes(lab):
    pair = mates("chr1", 100, 350)
    lanes = [lab.lane([pair], "one"), lab.lane([pair, mates("chr1", 500, 700)], "two")]
    result = lab.finish(*map(lab.align, lanes))
    assert result.rows == [("chr1", 100, 350, 2), ("chr1", 500, 700, 1)]
    assert len(result.records()) == 4


@each_aligner
def test_single_reads_are_extended_and_the_strands_are_not_duplicates(lab, aligner):
    forward, reverse = mates("chr1", 1000, 1150)
    reads = [forward, forward[:48], reverse, reverse_complement(forward)]
    part = lab.align([lab.write("a.fq", fastq(reads))], aligner=aligner)
    result = lab.finish(part, fragment_length=150)
    assert sorted(result.rows) == [
        ("chr1", 900, 1050, 1),
        ("chr1", 1000, 1150, 1),
        ("chr1", 1000, 1150, 2),
    ]
    assert len(result.records()) == 3
    assert (result.summary["layout"], result.summary["insert_size"]["median"]) == ("single", None)


@pytest.mark.parametrize(
    ("circular", "wrapped"), [(False, []), (["plasmid"], [(0, 150), (2850, 3000)])]
)
def test_extension_stops_at_a_contigs_end_or_goes_round(lab, circular, wrapped):
    reads = [mates("plasmid", 2950, 3000)[0], mates("plasmid", 0, 50)[1]]
    result = lab.finish(lab.align([lab.write("a.fq", fastq(reads))]), circular=circular)
    expected = sorted([(0, 50), (2950, 3000), *wrapped])
    assert result.rows == [("plasmid", *span, 1) for span in expected]


@each_aligner
def test_pairs_across_the_origin_count_only_on_a_circle(lab, aligner):
    across = [mates("plasmid", 2900, 3100), mates("plasmid", 2900, 3120)[::-1]]
    paths = lab.lane([*across, across[0], mates("plasmid", 2500, 3400)])

    def result(circular):
        return lab.finish(lab.align(paths, aligner=aligner, circular=circular), circular=circular)

    assert result(False).rows == result(["chr1"]).rows == []
    spans = [row[1:] for row in result(True).rows]
    assert sorted(spans) == [(0, 100, 2), (0, 120, 1), (2900, 3000, 1), (2900, 3000, 2)]
    assert result(True).fragments_in_bam() == [("plasmid", 2900, 3100), ("plasmid", 2900, 3120)]
    with pytest.raises(InputError, match=r"reference\.circular .*mito"):
        result(["mito"])


@each_aligner
def test_inserts_over_the_limit_are_reported_and_can_be_kept(lab, caplog, aligner):
    lengths = [501, 700, *[300] * 8]
    paths = lab.lane([mates("chr1", 100 * n, 100 * n + size) for n, size in enumerate(lengths)])
    result = lab.finish(lab.align(paths, aligner=aligner))
    assert len(result.rows) == len(result.fragments_in_bam()) == 8
    assert paths[0] in caplog.text
    assert "20% of inserts are over the limit of 500 bp" in caplog.text
    raised = lab.finish(lab.align(paths, aligner=aligner, max_insert=1000))
    assert (len(raised.rows), raised.summary["warnings"]) == (10, [])


def test_inserts_that_press_on_the_limit_are_reported(lab):
    paths = lab.lane([mates("chr1", 100, 100 + length) for length in range(400, 500, 10)])
    (warning,) = lab.finish(lab.align(paths)).summary["warnings"]
    assert "20% of inserts press on the limit" in warning


def test_a_lane_that_hardly_aligns_is_named_even_beside_a_good_one(lab, caplog):
    good = lab.lane([mates("chr1", n, n + 200) for n in range(50)], "good")
    foreign = [(random_bases(50, f"a{n}"), random_bases(50, f"b{n}")) for n in range(9)]
    bad = lab.lane([*foreign, mates("chr1", 900, 1100)], "bad")
    (warning,) = lab.finish(lab.align(good), lab.align(bad)).summary["warnings"]
    assert bad[0] in warning
    assert "only 1 of 10 reads" in warning
    assert warning in caplog.text


@each_aligner
def test_an_empty_library_gives_empty_files_and_a_warning(lab, aligner):
    result = lab.finish(lab.align(lab.lane([]), aligner=aligner))
    assert result.rows == result.records() == []
    assert "lane_R1.fq" in result.summary["warnings"][0]


def test_trimming_recovers_short_inserts_and_drops_adapter_dimers(lab):
    pairs = [mates("chr1", 500, end, TRUSEQ) for end in (530, 800, 500)]
    paths = lab.lane(pairs)
    assert lab.finish(lab.align(paths)).rows == [("chr1", 500, 800, 1)]
    result = lab.finish(lab.align(paths, trim_adapters=True, adapters=["AGATCGGAAGAGC"]))
    assert result.rows == [("chr1", 500, 530, 1), ("chr1", 500, 800, 1)]
    assert (result.summary["reads"], result.summary["trimmed"]) == (3, 2)


def test_an_empty_read_is_counted_and_passed_over(lab):
    first, second = mates("chr1", 100, 350)
    result = lab.finish(lab.align(lab.lane([(first, ""), (first, second)])))
    assert (result.rows, result.summary["reads"]) == ([("chr1", 100, 350, 1)], 2)


@pytest.mark.parametrize("how", [{}, {"shortcut": False}, {"aligner": "minimap2"}], ids=str)
@pytest.mark.parametrize("name", ["run.{}/MATE", "run.{}.MATE length=50", "run:{} MATE:N:0:ACGT"])
def test_mates_stay_pairs_however_they_are_named(lab, name, how):
    paths = [
        lab.write(f"{mate}.fq", fastq([bases], name.replace("MATE", str(mate))))
        for mate, bases in enumerate(mates("chr1", 100, 350), start=1)
    ]
    records = lab.finish(lab.align(paths, **how)).records()
    assert [fields[1] for fields in records] == ["99", "147"]


def test_mapping_quality_and_bowtie2s_options_take_effect(lab):
    paths = lab.lane([mates("chr1", 100, 350), mates("chr1", 12_200, 12_400)])
    assert len(lab.finish(lab.align(paths)).rows) == 2
    assert len(lab.finish(lab.align(paths, bowtie2_options="-k 2")).rows) == 2
    assert lab.finish(lab.align(paths, min_mapq=10)).rows == [("chr1", 100, 350, 1)]
    assert lab.finish(lab.align(paths, bowtie2_options="-I 220")).rows == [("chr1", 100, 350, 1)]
    with pytest.raises(subprocess.CalledProcessError, match="bowtie2"):
        lab.align(paths, bowtie2_options="--no-such-option")
    for mistake in ("--rg-id 'a", "-X 900"):
        with pytest.raises(InputError, match="bowtie2_options"):
            lab.align(paths, bowtie2_options=mistake)


@each_aligner
def test_an_index_of_another_genome_is_refused(lab, aligner):
    lab.genome = Genome({"chr1": 5000, "plasmid": 3000})
    with pytest.raises(InputError, match=r"The index .* was made from another reference"):
        lab.align(lab.lane([mates("chr1", 100, 350)] * 5000), aligner=aligner)


def test_a_long_alignment_shows_progress(lab, monkeypatch, caplog):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level("INFO", "poolpy_seq"):
        lab.align(lab.lane([mates("chr1", 100, 350)] * 2))
    assert caplog.records[-1].progress
    assert "lane_R1.fq: 2 pairs aligned" in caplog.text


def short_inserts(adapter):
    """Inserts of 40 to 59 bases for reads of 50, so half of the pairs run into adapter."""
    return [mates("chr1", 100 * n, 100 * n + 40 + n, adapter) for n in range(20)]


@pytest.mark.parametrize("adapter", [TRUSEQ, "AAGTCGGAGGCCAAGCGGTC"], ids=["listed", "unlisted"])
def test_read_through_is_reported_or_trimmed_when_needed(lab, adapter):
    paths, adapters = lab.lane(short_inserts(adapter)), ["AGATCGGAAGAGC"]
    (warning,) = lab.finish(lab.align(paths, adapters=adapters)).summary["warnings"]
    assert "run into adapter" in warning
    assert "align.trim_adapters" in warning
    result = lab.finish(lab.align(paths, adapters=adapters, trim_adapters="auto"))
    assert result.rows == [("chr1", 100 * n, 101 * n + 40, 1) for n in range(20)]
    assert result.summary["warnings"] == []
    assert any("Trimmed AGATCGGAAGAGC" in line for line in result.header())


def test_single_reads_are_trimmed_only_when_needed(lab):
    trim = partial(lab.align, adapters=["AGATCGGAAGAGC"], trim_adapters="auto")
    for end, trimmed in ((530, 1), (800, None)):
        path = lab.write("a.fq", fastq([mates("chr1", 500, end, TRUSEQ)[0]]))
        result = lab.finish(trim([path]))
        assert (result.rows, result.summary["trimmed"]) == ([("chr1", 500, 700, 1)], trimmed)


def test_minimap2_clips_adapter_and_the_fragment_still_ends_with_the_insert(lab):
    # Each read's first base of adapter matches the genome, so the mates seem to pass each other.
    before, after = reverse_complement(CONTIGS["chr1"][499]), CONTIGS["chr1"][542]
    pair = mates("chr1", 500, 542, after + TRUSEQ)[0], mates("chr1", 500, 542, before + TRUSEQ)[1]
    paths = lab.lane([pair])
    result = lab.finish(lab.align(paths, aligner="minimap2", adapters=["AGATCGGAAGAGC"]))
    assert (result.rows, result.summary["warnings"]) == ([("chr1", 500, 542, 1)], [])


@each_aligner
def test_pairs_that_all_have_one_name_stay_apart(lab, aligner):
    sides = zip(*(mates("chr1", n, n + 200) for n in (100, 300, 500)), strict=True)
    paths = [lab.write(f"{n}.fq", fastq(side, "same")) for n, side in enumerate(sides)]
    rows = lab.finish(lab.align(paths, aligner=aligner)).rows
    assert rows == [("chr1", n, n + 200, 1) for n in (100, 300, 500)]


@each_aligner
def test_a_damaged_file_is_reported_from_the_middle_of_a_run(lab, monkeypatch, aligner):
    monkeypatch.setattr(parts, "_AUTO_TRIM_READS", 1)
    monkeypatch.setattr(parts, "BATCH_SIZE", 2)
    paths = lab.lane([mates("chr1", 100, 350)] * 3)
    lab.write("lane_R2.fq", fastq([mates("chr1", 100, 350)[1]] * 2))
    with pytest.raises(InputError, match="ends after 2 reads"):
        lab.align(paths, aligner=aligner)
    assert not list(lab.folder.rglob("*part.bam"))


def test_the_header_says_what_was_run(lab):
    def programs(**settings):
        result = lab.finish(lab.align(lab.lane([mates("chr1", 100, 350)]), **settings))
        lines = [line.split("\t")[1:] for line in result.header() if line.startswith("@PG")]
        return {line[0][3:]: " ".join(line) for line in lines}

    plain, quick = programs(shortcut=False, max_insert=600), programs()
    assert list(plain) == ["bowtie2", "poolpy.fragments", "poolpy.duplicates", "samtools"]
    assert plain["bowtie2"].endswith("-X 600 --no-hd -1 1.fq -2 2.fq")
    assert list(quick) == ["bowtie2.exact", "bowtie2.one-mismatch", "poolpy.shortcut", *plain]
    assert "mapping quality 42" in quick["poolpy.shortcut"]
    assert "minimap2 -a -x sr -F 500" in programs(aligner="minimap2")["minimap2"]


def test_twenty_thousand_contigs(tmp_path):
    contigs = {f"c{number}": random_bases(70, number) for number in range(20_000)}
    (tmp_path / "a.fa").write_text("".join(f">{name}\n{contigs[name]}\n" for name in contigs))
    ALIGNERS["bowtie2"].build_index(tmp_path / "a.fa", tmp_path / "bowtie2")
    lab = Lab(tmp_path, tmp_path, Genome(dict.fromkeys(contigs, 70)))
    names = ["c0", "c12345", "c19999"]
    pairs = [(contigs[name][:50], reverse_complement(contigs[name])[:50]) for name in names]
    assert lab.finish(lab.align(lab.lane(pairs))).rows == [(name, 0, 70, 1) for name in names]


def test_reads_that_are_too_short_for_minimap2_are_reported(lab):
    reads = [CONTIGS["chr1"][100 * n :][: 30 if n < 3 else 50] for n in range(10)]
    paths = [lab.write("a.fq", fastq(reads))]
    (warning,) = lab.finish(lab.align(paths, aligner="minimap2")).summary["warnings"]
    assert "30% of reads are too short for this aligner" in warning
    assert lab.finish(lab.align(paths)).summary["warnings"] == []
