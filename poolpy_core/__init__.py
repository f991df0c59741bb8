"""Pooling designs, robot worklists and decoding, in pure Python.

The public names are those in ``__all__`` here and in the subpackages ``designs``, ``readouts``,
``robots`` and ``likelihood``. Imports inside the package are relative, so the folder can be copied
into another project.
"""

from .design import Design
from .design_file import read_design, write_design
from .errors import InputError

__all__ = ["Design", "InputError", "read_design", "write_design"]
