"""The one table reader and writer. Every cell is read as text, so `001` and `NA` stay names."""

from .grid import Grid, Table
from .reading import Source, Upload, read_grid, read_table
from .values import is_flag, is_note_label, label_key, parse_flag, parse_number
from .writing import spreadsheet_safe, table_text, text_writer, write_table

__all__ = [
    "Grid",
    "Source",
    "Table",
    "Upload",
    "is_flag",
    "is_note_label",
    "label_key",
    "parse_flag",
    "parse_number",
    "read_grid",
    "read_table",
    "spreadsheet_safe",
    "table_text",
    "text_writer",
    "write_table",
]
