"""One line for each finished job, in place of the ten that Snakemake prints around it."""

import logging
from argparse import Namespace

from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

_CHATTER = (
    "Select jobs",
    "Assuming unrestricted",
    "Using shell",
    "Conda environments: ignored",
    "Removing temporary output",
)
_REPLACED = (
    LogEvent.JOB_INFO,
    LogEvent.JOB_STARTED,
    LogEvent.JOB_FINISHED,
    LogEvent.RUN_INFO,
    LogEvent.SHELLCMD,
)


def print_a_line_a_job(args: Namespace) -> None:
    # Snakemake's own `--quiet rules` would hide why a cluster job failed, too.
    args.quiet = {Quietness.HOST}
    logger.addFilter(_Progress())


class _Progress(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._jobs: dict[int, str] = {}
        self._finished = ""
        self._has_explained = False

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        event, message = fields.get("event"), str(record.msg)
        if event == LogEvent.JOB_INFO:
            subject = fields["wildcards"].values()
            self._jobs[fields["jobid"]] = " ".join([fields["rule_name"], *subject])
        elif event == LogEvent.JOB_FINISHED:
            self._finished = self._jobs.get(fields["job_id"], "")
        elif event == LogEvent.PROGRESS:
            fields.update(event=None, msg=f"[{fields['done']}/{fields['total']}] {self._finished}")
        elif "CalledProcessError" in message:
            # A script exits 2 once it has told the user what to mend.
            self._has_explained = "scripts" in message and message.endswith("exit status 2.")
            return not self._has_explained
        elif event == LogEvent.JOB_ERROR:
            return not self._has_explained
        return not (event in _REPLACED or message.startswith(_CHATTER))
