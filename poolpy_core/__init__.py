"""Pooling designs, robot worklists and decoding, in pure Python.

The public names are those in ``__all__`` here and in the subpackages ``designs``, ``features``,
``likelihood``, ``readouts``, ``robots`` and ``tables``. Imports inside the package are relative, so
the folder can be copied into another project.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError

__all__ = ["Design", "InputError", "read_design", "write_design"]

if TYPE_CHECKING:
    from .design import Design
    from .design_file import read_design, write_design
else:
    # These need pandas, which takes longer to import than many workflow jobs take to run.
    _MODULES = {"Design": ".design", "read_design": ".design_file", "write_design": ".design_file"}

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __name__), name)

    def __dir__():
        return sorted({*globals(), *__all__})
