"""The demo: the paper's ten factors and four pools, with simulated reads."""

from pathlib import Path

from poolpy_core import Design
from poolpy_seq.genome import Genome
from poolpy_seq.simulation.assay import SimulatedLibrary, Simulation
from poolpy_seq.simulation.project import Form, write_project
from poolpy_seq.simulation.settings import Settings

_FACTORS = ("PdhR", "TorR", "RutR", "DhaR", "Mlc", "GlpR", "MetJ", "IclR", "UxuR", "DgoR")
_ASSAYED_ALONE = ("PdhR", "MetJ", "IclR")
# Small and shallow, since aligning is most of the demo's time.
_GENOME = Genome({"sim1": 750_000})
_SETTINGS = Settings(depth=100, sites_per_sample=20, singles=True)


def write_demo(folder: Path) -> None:
    codes = [[int(bit) for bit in f"{number:04b}"] for number in range(1, len(_FACTORS) + 1)]
    design = Design(codes, _FACTORS, [f"Pool_{number}" for number in range(4)])
    simulation = Simulation(design, _SETTINGS, _GENOME)
    forms: dict[SimulatedLibrary, Form] = {
        library: "fragments" if library.role == "single" else "reads"
        for library in simulation.libraries
        if library.role != "single" or library.target in _ASSAYED_ALONE
    }
    write_project(folder, simulation, forms)
