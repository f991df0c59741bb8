import sys
from pathlib import Path

sys.path.insert(0, str(Path(str(workflow.current_basedir)).parents[1]))

from poolpy_seq.project import Targets, code_digest, memory, minutes, open_project

project = open_project(config)
config = project.config
targets = Targets()


wildcard_constraints:
    library=r"[^/]+",
    sample=r"[^/]+",
