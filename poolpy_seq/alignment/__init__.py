"""From reads, BAM or BED to a library's alignments and fragments.

A library is worked on in parts, each a lane or a chunk of one (`parts`), which are then joined and
cleared of duplicates (`library`). The Snakefile imports only `plan`.
"""
