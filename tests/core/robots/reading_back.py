"""Reads worklists as an instrument would, from the files alone, and pipettes them in memory."""

import ast
import csv
import io
import re
from collections import Counter, defaultdict
from decimal import Decimal
from html import unescape

import numpy as np

from poolpy_core import Design
from poolpy_core.robots import plan_transfers, worklist_files
from poolpy_core.tables import Upload


def sheet(text):
    return Upload("sheet.csv", text.encode())


def pairs_design(samples, pools):
    """Every sample in two pools, spread evenly."""
    matrix = np.zeros((samples, pools), bool)
    for sample in range(samples):
        first = sample % pools
        matrix[sample, [first, (first + 1 + sample // pools % (pools - 1)) % pools]] = True
    return Design(matrix)


def written(design, format, **options):
    return Written(worklist_files(plan_transfers(design, format, **options)), format)


class Written:
    """One format's files. A move is (source plate, well, destination plate, well, µL)."""

    def __init__(self, files, format):
        self.files, self.format = files, format
        self.instructions = self.text("instructions.txt")
        self.loading = _rows(self.text("loading.tsv"), "\t")
        self.pools = _rows(self.text("pools.tsv"), "\t")
        self.steps = re.findall(r"^  \d+\. (\S+): (.*)$", self.instructions, re.MULTILINE)

    def text(self, ending):
        [content] = [content for name, content in self.files.items() if name.endswith(ending)]
        return content.decode()

    def moves(self):
        read = _READERS[self.format]
        return [
            (*move[:4], Decimal(str(move[4])))
            for name, note in self.steps
            for move in read(self.files[name].decode(), note, self.instructions)
        ]

    def pipette(self):
        """What every destination ends with, and what every source has left."""
        sources = {(row["plate"], row["well"]): row for row in self.loading}
        assert len(sources) == len(self.loading)
        left = {place: Decimal(row["load_ul"]) for place, row in sources.items()}
        contents = defaultdict(Counter)
        for *places, volume in self.moves():
            source, pool = tuple(places[:2]), tuple(places[2:])
            assert pool not in sources
            is_diluent = sources[source]["kind"] == "diluent"
            assert not is_diluent or set(contents[pool]) <= {None}, "diluent after a sample"
            left[source] -= volume
            contents[pool][None if is_diluent else sources[source]["name"]] += volume
        return contents, left


def _rows(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def _columns(*names):
    return lambda text, *_: [[row[name] for name in names] for row in _rows(text)]


def _opentrons_csv(text, note, _):
    plate = {slot: name for name, slot in re.findall(r"(\w+) in slot (\d+)", note)}
    columns = _columns("Source Slot", "Source Well", "Dest Slot", "Dest Well", "Volume (in ul)")
    return [(plate[a], b, plate[c], d, volume) for a, b, c, d, volume in columns(text)]


def constants(protocol):
    return {
        node.targets[0].id: ast.literal_eval(node.value)
        for node in ast.parse(protocol).body
        if isinstance(node, ast.Assign)
    }


def _opentrons(text, *_):
    return [(*transfer[2:6], transfer[1]) for transfer in constants(text)["TRANSFERS"]]


def _echo(text, *_):
    places = ("Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well")
    return [
        (*row[:4], Decimal(row[4]) / 1000) for row in _columns(*places, "Transfer Volume")(text)
    ]


def _tecan(text, _, instructions):
    def place(fields):
        size = re.search(rf"^  {fields[1]}: \w+, \D*(\d+)", instructions, re.MULTILINE)[1]
        column, row = divmod(int(fields[4]) - 1, {12: 1, 24: 4, 96: 8, 384: 16}[int(size)])
        return fields[1], f"{chr(ord('A') + row)}{column + 1}"

    records = [line.split(";") for line in text.splitlines() if line[0] not in "BC"]
    for aspirate, dispense, wash in zip(records[::3], records[1::3], records[2::3], strict=True):
        assert (aspirate[0], dispense[0], wash[0]) == ("A", "D", "W")
        assert aspirate[6] == dispense[6]
        yield *place(aspirate), *place(dispense), aspirate[6]


def _epmotion(text, note, _):
    sources, pools = (dict(re.findall(r"(\d) = (\w+)", part)) for part in note.split("destination"))
    lines = [line.split(",") for line in text.split("\r\n")[1:]]
    return [(sources[a], b, pools[c], d, volume) for a, b, c, d, volume, _ in lines]


def _epblue(text, note, _):
    lines = [",".join(line.split(",")[1:7]) for line in text.splitlines()[6:]]
    return _epmotion("\r\n".join(lines), note, _)


def _integra(text, note, _):
    plate = {position: name for name, position in re.findall(r"(\w+) on ([ABC])\b", note)}
    lines = [line.split(";") for line in text.splitlines()[1:]]
    return [(plate[a], b, plate[c], d, volume) for _, a, b, c, d, volume in lines]


def _manual(text, _, instructions):
    only_plate = re.search(r"^  (\w+): pools", instructions, re.MULTILINE)[1]
    for row in text.split("<tr>"):
        source = re.search(r'class="place">(\w+) <b>(\w+)', row)
        each = re.search(r"([\d.]+) µL each", row)
        for tick in re.findall(r"<label>(.*?)<small>", row):
            words = unescape(re.sub(r"<.*?>", "", tick)).split()
            volume = each[1] if each else words[0]
            *plate, well = words if each else words[2:]
            yield source[1], source[2], plate[0] if plate else only_plate, well, volume


_READERS = {
    "manual": _manual,
    "biomek": _columns("Source", "SourceWell", "Dest", "DestWell", "Volume"),
    "hamilton": _columns("SourceSite", "SourceWell", "TargetSite", "TargetWell", "Volume"),
    "opentrons-csv": _opentrons_csv,
    "opentrons-ot2": _opentrons,
    "opentrons-flex": _opentrons,
    "echo": _echo,
    "tecan": _tecan,
    "epmotion": _epmotion,
    "epmotion-epblue": _epblue,
    "integra": _integra,
}
