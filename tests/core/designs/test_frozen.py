"""The same request gives the same design in every release, because people have pipetted them.

When one of these fails, fix the code. Lines are added to these lists, and never changed.
"""

import pytest

from poolpy_core.designs import choose_design

RELEASED = [
    (10, {"for_peaks": True}, "670437ec09f4"),
    (28, {"for_peaks": True}, "6086a88191d9"),
    (96, {"for_peaks": True}, "1171a9629b60"),
    (28, {"for_peaks": True, "max_positives": 2}, "0623ea082156"),
    (500, {"max_positives": 1}, "b3227c318278"),
    (24, {"max_positives": 2}, "f7961ef23682"),
    (96, {"max_positives": 2}, "43072571e648"),
    (384, {"max_positives": 2}, "a8077eb5370c"),
    (1000, {"max_positives": 2}, "0ee56c44be4b"),
    (96, {"max_positives": 3}, "159047ea7ee8"),
    (384, {"max_positives": 5}, "89e40a843c4d"),
    (48, {"max_positives": 2, "one_step": True}, "71745bd5ac00"),
    (384, {"max_positives": 2, "one_step": True}, "9d8561168e78"),
    (1000, {"max_positives": 2, "one_step": True}, "7fc6db673a76"),
    (5000, {"max_positives": 2, "one_step": True}, "15658f2efbe7"),
    (48, {"max_positives": 3, "one_step": True}, "8bd8b824e30d"),
    (96, {"max_positives": 3, "one_step": True}, "3d2675943491"),
    (384, {"max_positives": 3, "one_step": True}, "08d74b665713"),
    (1000, {"max_positives": 3, "one_step": True}, "4a221867d850"),
    (500, {"max_positives": 4, "one_step": True}, "51b0410021c5"),
    (10000, {"max_positives": 5, "one_step": True}, "b24c0465f0b2"),
    (96, {"prevalence": 0.005}, "ec27dc46a21c"),
    (96, {"prevalence": 0.005, "one_step": True}, "279cdbf3fa6c"),
    (1000, {"prevalence": 0.003, "one_step": True}, "3a024a7ac6eb"),
    (96, {"max_positives": 1, "pool_errors": 2}, "e0fb4ca964f0"),
    (384, {"max_positives": 2, "pool_errors": 1}, "55bcfc923be9"),
    (96, {"max_positives": 2, "one_step": True, "max_pool_size": 16}, "3c9fc68e4223"),
    (384, {"max_positives": 3, "one_step": True, "max_pool_size": 16}, "8c9c9d706373"),
    (96, {"max_positives": 2, "one_step": True, "max_pools_per_sample": 2}, "9ab400712d63"),
    (96, {"max_positives": 2, "method": "matrix", "max_pool_size": 8}, "e37a7488ba1e"),
    (60, {"max_positives": 2, "method": "random", "seed": 7}, "679eb16b0f60"),
    (96, {"max_positives": 3, "objective": "pool-size"}, "4878a5efc508"),
    (96, {"max_positives": 3, "objective": "steps"}, "3d2675943491"),
    (96, {"max_positives": 3, "objective": "sample-use"}, "4878a5efc508"),
    (50, {"max_positives": 2, "method": "multidim"}, "ed50b3931489"),
    (50, {"max_positives": 2, "method": "individual"}, "9bc266e6addd"),
    (50, {"max_positives": 2, "method": "binary"}, "49c61998617c"),
    (50, {"max_positives": 2, "method": "matrix"}, "b752211c6118"),
    (50, {"max_positives": 2, "method": "multidim-3"}, "ed50b3931489"),
    (50, {"max_positives": 2, "method": "multidim-4"}, "98c2bf17d643"),
    (50, {"max_positives": 2, "method": "multidim-5"}, "dd5428388470"),
    (50, {"max_positives": 2, "method": "steiner"}, "caffe62e5304"),
    (50, {"max_positives": 2, "method": "reed-solomon"}, "51b8f4caf816"),
    (50, {"max_positives": 2, "method": "constant-weight"}, "caffe62e5304"),
    (50, {"max_positives": 2, "method": "union-free"}, "a80fcca75a50"),
    (50, {"max_positives": 2, "method": "std"}, "cfd1f0113490"),
    (50, {"max_positives": 2, "method": "chinese-remainder"}, "498e486b41b4"),
    (50, {"max_positives": 2, "method": "cr-backtrack"}, "2948b4558208"),
    (50, {"max_positives": 2, "method": "cr-special"}, "90a84fe23a19"),
    (50, {"max_positives": 2, "method": "random"}, "3b9319dcdc78"),
    (50, {"max_positives": 2, "method": "dorfman"}, "3deb63fe8f3a"),
    (50, {"max_positives": 2, "method": "hierarchical"}, "37a5a7912f78"),
]
ROBUST = [
    (4, {"for_peaks": True}, "9a55dd7f1d18"),
    (8, {"for_peaks": True}, "c330fbf2ed03"),
    (10, {"for_peaks": True}, "00b773d4758d"),
    (11, {"for_peaks": True}, "9ed44f00cddd"),
    (14, {"for_peaks": True}, "f1bf2efd5631"),
    (17, {"for_peaks": True}, "c10c8abc3fe7"),
    (28, {"for_peaks": True}, "0623ea082156"),
    (96, {"for_peaks": True}, "fa4f441d0b27"),
    (1000, {"for_peaks": True}, "852248da4b59"),
    (10, {"for_peaks": True, "max_pool_size": 3}, "69b858259284"),
    (96, {"for_peaks": True, "max_pool_size": 6}, "9de1775090c7"),
    (500, {"for_peaks": True, "max_pools_per_sample": 2}, "575e99daca94"),
    (28, {"for_peaks": True, "max_positives": 3}, "aaa37c196466"),
    (96, {"for_peaks": True, "prevalence": 0.005}, "686873a84236"),
    (10, {"for_peaks": True, "families": list("AAABB-----")}, "872bfaca2b4a"),
    (28, {"for_peaks": True, "families": list("AAAAABBB--------------------")}, "0d1269ccfca2"),
    (28, {"for_peaks": True, "families": list("ABABABCCCCCCCCCCCC----------")}, "5c52dd670df8"),
    (3, {"max_positives": 1}, "7f7f8df8282c"),
    (96, {"max_positives": 1}, "e68552322f75"),
    (96, {"max_positives": 2}, "7cbc244b58a6"),
    (1000, {"max_positives": 3}, "4a221867d850"),
    (96, {"prevalence": 0.005}, "bda7b34d9de3"),
    (96, {"max_positives": 1, "pool_errors": 1}, "6dd63f976f59"),
    (96, {"max_positives": 2, "max_pool_size": 12}, "387078040541"),
]


@pytest.mark.parametrize(("samples", "settings", "fingerprint"), RELEASED)
def test_released_designs_never_change(samples, settings, fingerprint):
    assert choose_design(samples, **settings).design.fingerprint == fingerprint


@pytest.mark.parametrize(("samples", "settings", "fingerprint"), ROBUST)
def test_robust_designs_never_change(samples, settings, fingerprint):
    assert choose_design(samples, method="robust", **settings).design.fingerprint == fingerprint
