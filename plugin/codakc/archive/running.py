"""Work through an archive's events."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from codakc.archive.archive import Archive
from codakc.readers.events import Event

Result = TypeVar("Result")


def for_each_event(
    archive: Archive, work: Callable[[Archive, Event], Result], jobs: int = 1
) -> Iterator[Result]:
    """Yield ``work``'s result for each event, in the catalogue's order."""
    for event in archive.events:
        yield work(archive, event)
