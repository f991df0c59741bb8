import pytest

from poolpy_core import InputError
from poolpy_core.features.feature_table import read_features
from poolpy_core.tables import Upload

FEATURE_COUNTS = (
    '# Program:featureCounts v2.0.6; Command:"featureCounts" "-a" "genes.gtf" "-o" "counts.txt" \n'
    "Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/1.sorted.bam\tC:\\bam\\10.bam\n"
    "001\tc1;c1\t5;90\t20;99\t+;+\t26\t3\t4\n"
    "NA\tc1\t200\t300\t-\t101\t5\t0\n"
)


def read(text, libraries=("1", "10"), assay="counts"):
    return read_features(Upload("table.txt", text.encode()), libraries, assay)


@pytest.mark.parametrize(
    "text",
    [
        FEATURE_COUNTS,
        "gene,10,note,1\n001,4,x,3\nNA,0,,5\n",
        ",1,10\n001,3,4\nNA,5.0,0\n",
        '"1"\t"10"\n"001"\t3\t4\n"NA"\t5\t0\n',
        "id\t1\t10\nN_unmapped\t9\t9\n001\t3\t4\nNA\t5\t0\n__no_feature\t7\t7\n",
        "length,1,10,Gene_ID\n70,3,4,001\n80,5,0,NA\n150,8,4,Total\n",
    ],
    ids=["featureCounts", "any order", "pandas", "R", "tallies", "names last"],
)
def test_the_usual_tables_give_the_same_counts(text):
    assert read(text).to_dict("index") == {"001": {"1": 3, "10": 4}, "NA": {"1": 5, "10": 0}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,1,100\na,1,2\n", "no column for the library '10'. Did you mean '100'"),
        ("gene,1,10,10\na,1,2,3\n", "all fit the library '10'"),
        ("gene,a/1.bam,b/1.bam,10\na,1,2,3\n", "all fit the library '1'"),
        ("1,10\n3,4\n", "first column must name the features"),
        ("gene,1,10\n", "no row under the header"),
        ("gene,1,10\na,1,2\n,3,4\n", "line 3, column 'gene': the feature has no name"),
        ("gene,1,10\na,1,2\nb,3,-4\n", "line 3, column '10': a count cannot be negative"),
        ("gene,1,10\na,1,NA\n", "line 2, column '10': 'NA' is not a number"),
        ("gene,1,10\na,1,\n", "line 2, column '10': the empty cell"),
    ],
)
def test_a_bad_table_is_refused_by_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_header_may_differ_in_case_and_spacing():
    assert read("gene,POOL 1\nx,7\n", ["pool_1"]).loc["x", "pool_1"] == 7


def test_one_column_cannot_serve_two_libraries():
    with pytest.raises(InputError, match="fits more than one library"):
        read("gene,a.1.bam\nx,1\n", ["a", "a.1"])


def test_normalised_values_draw_a_warning_and_estimated_counts_do_not(caplog):
    read("gene,1,10\na,100.5,700.2\nb,80,40\n")
    assert not caplog.messages
    read("gene,1,10\na,250000.5,500000\nb,749999.5,500000\n")
    assert "looks normalised" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "gene,1,10\n" + "".join(f"g{n},{500.3 + n},{900.7 + n}\n" for n in range(100)),
        "gene,LFQ intensity 1,LFQ intensity 10\na,1200,0\n",
        "gene,1,10\na,31000000,29000000\n",
    ],
    ids=["fractional", "MaxQuant", "huge"],
)
def test_intensities_given_as_counts_draw_a_warning_that_names_their_assay(text, caplog):
    read(text)
    assert "assay: intensities" in caplog.text


@pytest.mark.parametrize("cell", ["", "NaN", "-0.3"])
def test_missing_or_negative_counts_are_refused_with_the_assay_that_takes_them(cell):
    with pytest.raises(InputError, match="assay: intensities"):
        read(f"gene,1,10\na,1.5,{cell}\n")


EXPORTS = {
    "Proteome Discoverer": (
        "Checked,Accession,# PSMs,Gene Symbol,Abundances_Pool_1,Abundances_Pool_2\n"
        "False,Q1,5,AAA,1.5,2e3\nFalse,Q2,2,,7,\n"
    ),
    "MaxQuant": (
        "Protein IDs\tGene names\tPeptides P1\tIntensity\tIntensity P1\tIntensity P2\tiBAQ P1\t"
        "LFQ intensity P1\tLFQ intensity P2\tOnly identified by site\tReverse\t"
        "Potential contaminant\n"
        "Q1\tAAA\t3\t9\t4\t5\t1\t1.5\t2000\t\t\t\n"
        "REV__Q3\t\t1\t9\t4\t5\t1\t3\t3\t\t+\t\n"
        "CON__Q4\tKRT1\t1\t9\t4\t5\t1\t3\t3\t\t\t+\n"
        "Q5\tBBB\t1\t9\t4\t5\t1\t3\t3\t+\t\t\n"
        "Q2\t\t1\t9\t4\t5\t1\t7\tNaN\t\t\t\n"
    ),
    "DIA-NN": (
        "Protein.Group\tProtein.Names\tGenes\tFirst.Protein.Description\tD:\\runs\\P1.raw\t"
        "/runs/P2.mzML.dia\nQ1\tA_HUMAN\tAAA\tA, 5'-end\t1.5\t2000\nQ2\t\t\t\t7\t\n"
    ),
    "R": '"Protein.IDs","Gene","LFQ.intensity.P1","LFQ.intensity.P2"\nQ1,AAA,1.5,2000\nQ2,,7,NA\n',
    "FragPipe": (
        "Protein\tProtein ID\tGene\tP1 Intensity\tP1 MaxLFQ Intensity\tP2 MaxLFQ Intensity\n"
        "sp|Q1\tQ1\tAAA\t9\t1.5\t2000\nsp|Q2\tQ2\t\t9\t7\t#N/A\n"
    ),
    "decimal commas": "id;symbol;P1;P2\nQ1;AAA;1,5;2000\nQ2;;7;n.d.\n",
}


@pytest.mark.parametrize("program", EXPORTS)
def test_each_programs_export_gives_the_same_intensities(program):
    table = read(EXPORTS[program], ["P1", "P2"], "intensities").fillna(-1)
    assert table.reset_index().to_numpy().tolist() == [["Q1", "AAA", 1.5, 2000], ["Q2", "", 7, -1]]


TMT = (
    "Protein IDs\tPeptides\tReporter intensity corrected 1\tReporter intensity corrected 2\t"
    "Reporter intensity 1\tReporter intensity 2\tReporter intensity count 1\n"
    "Q1\t1\t30\t40\t31\t41\t2\n"
)


def test_tmt_channels_are_named_by_number_and_never_guessed_from_a_pools():
    assert read(TMT, ["1", "2"], "intensities").loc["Q1"].tolist() == [30, 40]
    with pytest.raises(InputError, match="no column for the library 'P1'"):
        read(TMT, ["P1", "P2"], "intensities")


def test_the_long_report_of_dia_nn_is_refused_with_the_file_to_give():
    with pytest.raises(InputError, match="pg_matrix"):
        read("Run\tProtein.Group\tPrecursor.Id\nP1\tQ1\tAK2\n", ["P1"], "intensities")
