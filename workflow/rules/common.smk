import runpy

from snakemake.utils import min_version

min_version("9.20")

# Our packages are in no conda environment, and a module from a git URL has no checkout.
# In a wheel, the workflow is inside the package.
in_wheel = workflow.snakefile.endswith("poolpy_seq/bundled/workflow/rules/common.smk")
package = "../../.." if in_wheel else "../../poolpy_seq"
internals = workflow.source_path(f"{package}/engine/internals.py")
rules_folder = runpy.run_path(internals)["make_importable"](workflow)

from poolpy_seq.engine.rules import Targets, memory, minutes
from poolpy_seq.engine.session import Session
from poolpy_seq.project.assay_checks import TABLE_SIGNALS

session = Session(workflow, rules_folder)

# Only as a last resort, since Snakemake would merge this file under any other config.
if default_config := session.default_config(config):

    configfile: default_config


project = session.open_project(config)
config = project.config
targets = Targets()


wildcard_constraints:
    library=r"[^/]+",
    sample=r"[^/]+",


onsuccess:
    session.finish()


onerror:
    session.finish()
