"""The same request gives the same design in every release, because people have pipetted them.

When one of these fails, fix the code. Lines are added to this list, and never changed.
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


@pytest.mark.parametrize(("samples", "settings", "fingerprint"), RELEASED)
def test_released_designs_never_change(samples, settings, fingerprint):
    assert choose_design(samples, **settings).design.fingerprint == fingerprint
