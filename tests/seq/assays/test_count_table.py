import pytest

from poolpy_core import InputError
from poolpy_core.features.count_table import read_counts
from poolpy_core.tables import Upload

FEATURE_COUNTS = (
    '# Program:featureCounts v2.0.6; Command:"featureCounts" "-a" "genes.gtf" "-o" "counts.txt" \n'
    "Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/1.sorted.bam\tC:\\bam\\10.bam\n"
    "001\tc1;c1\t5;90\t20;99\t+;+\t26\t3\t4\n"
    "NA\tc1\t200\t300\t-\t101\t5\t0\n"
)


def read(text, libraries=("1", "10")):
    return read_counts(Upload("counts.txt", text.encode()), libraries)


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
