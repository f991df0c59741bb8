import pytest

from benchmarks import pooled_omics


def test_drugs_get_their_textbook_targets(real_data):
    ranked = {
        line: pooled_omics.decode_proteins(real_data, line) for line in pooled_omics.CELL_LINES
    }
    calls = ranked["K562"].assignments.query("called").groupby("name")["sample"].agg(set)
    assert calls["HDAC1"] == calls["HDAC2"] == {"Panobinostat", "Fimepinostat"}
    assert "SCIO-469" in calls["MAPK14"]
    # The study's own scores rank 19 among the same number of pairs.
    assert sum(pooled_omics.count_targets(real_data, d.assignments) for d in ranked.values()) >= 19


@pytest.mark.slow
def test_a_collection_of_8352_wells_decodes_in_one_run(real_data):
    counts = pooled_omics.read_collection(real_data)
    features = pooled_omics.decode_collection(counts)
    wells = pooled_omics.clear_insertions(counts)
    assert len(wells) == 2765 and pooled_omics.share_right(features, wells) >= 0.97
    named = ",".join(features.loc[5018837, ["samples", "candidates"]]).split(",")
    assert {"82_C07", "82_D07"} <= set(named)
    assert pooled_omics.peak_gigabytes() < 4
