"""A valid index of contigs for a bigWig file of a fragmented assembly.

pybigtools writes all contigs into one node of the file's B+ tree, and a node's size has 16 bits.
The layout is that of Kent et al. 2010, Bioinformatics 26:2204.
"""

import os
import struct
from pathlib import Path

# The field is unsigned, but readers in Java take it as signed.
_NODE_SIZE = 2**15 - 1
_TREE_OFFSET = 8
_OFFSET = struct.Struct("=Q")
_TREE_HEADER = struct.Struct("=4I2Q")
_NODE_HEADER = struct.Struct("=?xH")


def split_contig_index(path: str | Path) -> None:
    """If the index is one overfull node, append a tree of two levels and point the file to it."""
    with Path(path).open("r+b") as file:
        signature = file.read(4)
        file.seek(_TREE_OFFSET)
        file.seek(*_OFFSET.unpack(file.read(_OFFSET.size)))
        magic, _, key_size, value_size, count, _ = _TREE_HEADER.unpack(file.read(_TREE_HEADER.size))
        is_leaf, _ = _NODE_HEADER.unpack(file.read(_NODE_HEADER.size))
        if count <= _NODE_SIZE or not is_leaf:
            return
        items = sorted(file.read(key_size + value_size) for _ in range(count))
        leaves = [items[first : first + _NODE_SIZE] for first in range(0, count, _NODE_SIZE)]

        start = file.seek(0, os.SEEK_END)
        file.write(_TREE_HEADER.pack(magic, _NODE_SIZE, key_size, value_size, count, 0))
        file.write(_NODE_HEADER.pack(False, len(leaves)))
        first_leaf = file.tell() + len(leaves) * (key_size + _OFFSET.size)
        leaf_size = _NODE_HEADER.size + _NODE_SIZE * (key_size + value_size)
        for number, leaf in enumerate(leaves):
            file.write(leaf[0][:key_size] + _OFFSET.pack(first_leaf + number * leaf_size))
        for leaf in leaves:
            file.write(_NODE_HEADER.pack(True, len(leaf)) + b"".join(leaf))
        file.write(signature)
        file.seek(_TREE_OFFSET)
        file.write(_OFFSET.pack(start))
