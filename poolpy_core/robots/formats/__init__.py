"""A format is one module, and one line here."""

from ..instrument import Format
from . import biomek, echo, epmotion, hamilton, integra, manual, opentrons, opentrons_csv, tecan

FORMATS: dict[str, Format] = {
    "manual": manual.FORMAT,
    "biomek": biomek.FORMAT,
    "hamilton": hamilton.FORMAT,
    "opentrons-csv": opentrons_csv.FORMAT,
    "opentrons-ot2": opentrons.OT2,
    "opentrons-flex": opentrons.FLEX,
    "echo": echo.FORMAT,
    "tecan": tecan.FORMAT,
    "epmotion": epmotion.EDITOR,
    "epmotion-epblue": epmotion.EPBLUE,
    "integra": integra.FORMAT,
}
