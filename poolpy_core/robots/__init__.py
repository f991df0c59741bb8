"""From a design to files that a liquid handler, or a person, can follow.

`plan_transfers` decides every well and volume. A format only spells that plan out.
"""

from .formats import FORMATS
from .plan import TransferPlan
from .robot_options import FILE_OPTIONS
from .transfers import check_settings, plan_transfers
from .worklists import worklist_files, write_worklists

__all__ = [
    "FILE_OPTIONS",
    "FORMATS",
    "TransferPlan",
    "check_settings",
    "plan_transfers",
    "worklist_files",
    "write_worklists",
]
