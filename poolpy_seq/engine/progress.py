"""Signs of life from a long step."""

import logging
import time

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 30


class Progress:
    """Reports now and then, so that a short step says nothing."""

    def __init__(self, subject: str) -> None:
        self._subject, self._last = subject, time.monotonic()

    def reach(self, count: int, unit: str) -> None:
        if time.monotonic() - self._last >= SECONDS_BETWEEN_REPORTS:
            self._last = time.monotonic()
            message = f"{self._subject}: {count:,} {unit} so far."
            logger.info("%s", message, extra={"progress": True})
