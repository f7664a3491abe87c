"""Work through an archive's events."""

import gc
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import TypeVar

from codakc.archive.archive import Archive
from codakc.readers.catalogue.events import Event
from codakc.readers.notices import with_progress

Result = TypeVar("Result")


def for_each_event(
    archive: Archive, work: Callable[[Archive, Event], Result], jobs: int = 1
) -> Generator[Result, None, None]:
    """Yield ``work``'s result for each event, in the catalogue's order, with a progress bar.

    With several jobs ``work`` runs in other processes: it and its results must be picklable,
    and what it changes is not seen here.
    """
    count = len(archive.events)
    task = partial(_work_on, archive, work)
    if min(jobs, count) > 1:
        from codakc.archive.workers import in_order

        results = in_order(task, count, min(jobs, count), lambda number: archive.events[number].id)
    else:
        results = (task(number) for number in range(count))
    with closing(results):
        yield from with_progress(results, count, "event")


def _work_on(archive: Archive, work: Callable[[Archive, Event], Result], number: int) -> Result:
    result = work(archive, archive.events[number])
    # The collector counts objects, not bytes: left alone, it lets a few cycles hold many records.
    gc.collect(1)
    return result
