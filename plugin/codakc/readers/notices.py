"""What the user sees on standard error while input is read: warnings and progress."""

import logging
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from codakc.textfiles import printable

Item = TypeVar("Item")

_said: set[str] = set()


def _is_new(record: logging.LogRecord) -> bool:
    new = record.getMessage() not in _said
    _said.add(record.getMessage())
    return new


# A filter, so that it also meets the warnings that worker processes send back.
_log = logging.getLogger("codakc.input")
_log.addFilter(_is_new)


def warn_once(message: str) -> None:
    """Warn of a flaw in the input, however many events run into it."""
    _log.warning("%s", printable(message))


def forget_warnings() -> None:
    """Begin a new run."""
    _said.clear()


def with_progress(items: Iterable[Item], count: int, unit: str) -> Iterator[Item]:
    """The same items, with a bar if standard error is a terminal. Logs stay free of it."""
    if count < 2 or not sys.stderr.isatty():
        yield from items
        return
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    # Its monitor is a thread, and a process with threads cannot safely fork.
    tqdm.monitor_interval = 0
    with tqdm(total=count, unit=unit, leave=False, miniters=1) as bar, logging_redirect_tqdm():
        for item in items:
            bar.update()
            if sys.stdout.isatty() and unit == "event":
                # The caller may print each result to the same terminal.
                bar.clear()
                yield item
                bar.refresh()
            else:
                yield item
