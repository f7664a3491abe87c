"""Pass Python's log on to SeisComP's."""

import logging
import time

from seiscomp import logging as host_log

# One cause, met at every event, is one line. Forgetting hourly bounds the memory and reminds.
REMIND_EVERY_S = 3600.0


class HostLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()
        self._since_s = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        line = f"codakc: {self.format(record)}"
        if record.levelno < logging.WARNING:
            host_log.info(line)
            return
        if time.monotonic() - self._since_s > REMIND_EVERY_S:
            self._said, self._since_s = set(), time.monotonic()
        if line not in self._said:
            self._said.add(line)
            (host_log.warning if record.levelno == logging.WARNING else host_log.error)(line)


def log_to_host() -> None:
    ours = logging.getLogger("codakc")
    ours.setLevel(logging.INFO)
    ours.addHandler(HostLog())
