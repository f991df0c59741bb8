"""Progress reports from a long step, which the job wrapper shows on the terminal."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

logger = logging.getLogger(__name__)

SECONDS_BETWEEN_REPORTS = 15
_ITEMS_BETWEEN_CHECKS = 10_000

T = TypeVar("T")


class Progress:
    """Reports now and then, so that a short step says nothing."""

    def __init__(self, subject: str) -> None:
        self._subject, self._last = subject, time.monotonic()

    def reach(self, count: int, unit: str) -> None:
        if time.monotonic() - self._last >= SECONDS_BETWEEN_REPORTS:
            self._last = time.monotonic()
            message = f"{self._subject}: {count:,} {unit} so far."
            logger.info("%s", message, extra={"progress": True})

    def over(self, items: Iterable[T], unit: str) -> Iterator[T]:
        """Pass on many small items, and count them."""
        for count, item in enumerate(items, start=1):
            yield item
            if not count % _ITEMS_BETWEEN_CHECKS:
                self.reach(count, unit)
