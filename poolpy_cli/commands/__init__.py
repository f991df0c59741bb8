"""A module a command, each defining a click command named `command`."""

# The summaries live here so that `poolpy --help` imports none of the commands.
COMMANDS = {
    "init": "Write a project folder with a commented config and sheets.",
    "run": "Run the workflow in the current folder.",
    "runs": "List a BioProject's sequencing runs, to match to pools.",
    "plan": "Choose batches and maximum positives from a prevalence.",
    "compare": "Show every pooling method side by side.",
    "design": "Write one pooling design.",
    "check": "Say what a design guarantees.",
    "robot": "Write worklists for a liquid handler, or a sheet for pipetting by hand.",
    "decode": "Turn pool readouts into positive samples.",
    "simulate": "Simulate a pooled DAP-seq experiment with a known answer.",
    "power": "Estimate recall and precision of designs before pipetting.",
    "app": "Plan, pipette and decode in the browser.",
}
