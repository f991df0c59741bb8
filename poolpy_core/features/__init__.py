"""Decoding tables of counts or intensities, which need no genome."""

from .table_decoding import DecodedFeatures, decode_table

__all__ = ["DecodedFeatures", "decode_table"]
