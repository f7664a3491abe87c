"""The report of a ``measure`` run.

The index stands first but is known last, so the events wait in files, not in memory.
"""

import logging
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from markupsafe import Markup

from codakc.archive.archive import Archive
from codakc.archive.event_loop import for_each_event
from codakc.archive.measurers import Measurer
from codakc.errors import InputError
from codakc.kernel.energy_class.results import EventResult
from codakc.report.measure.event_section import ANCHOR, Section, environment, measure_and_draw
from codakc.report.measure.tallies import RunTally
from codakc.settings import OPTIONS
from codakc.textfiles import whole_file

# About 40 MB, all of which a browser has to parse before it is idle.
MOST_DRAWN_RECORDS = 5000
CHUNK_CHARACTERS = 1 << 16

log = logging.getLogger(__name__)


@contextmanager
def reporting(
    path: Path, archive: Archive, measurer: Measurer, jobs: int = 1
) -> Iterator[Iterator[EventResult]]:
    """Measure the archive's events, and write their report when the block ends without error."""
    # The usual temporary folder is often in memory.
    beside = None if path.exists() and not path.is_file() else path.resolve().parent
    spool = partial(tempfile.TemporaryFile, "w+", encoding="utf-8", dir=beside)
    sections = for_each_event(archive, partial(measure_and_draw, measurer), jobs)
    with whole_file(path) as out, spool() as index, spool() as body, closing(sections):
        tally = RunTally()
        yield _spooled(sections, index, body, tally, path)
        page = environment().get_template("run.html")
        with _writing(path):
            out.writelines(
                page.generate(
                    title="Coda energy class Kc",
                    tally=tally,
                    index=_read_back(index),
                    body=_read_back(body),
                    measurer=measurer,
                    options=[name for name, option in OPTIONS.items() if not option.host_only],
                    most_drawn=MOST_DRAWN_RECORDS,
                )
            )


def _spooled(
    sections: Iterable[Section], index: IO[str], body: IO[str], tally: RunTally, path: Path
) -> Iterator[EventResult]:
    records = 0
    for section in sections:
        tally.add(section.result)
        drawn = records < MOST_DRAWN_RECORDS
        records += len(section.result.stations)
        tally.undrawn += 0 if drawn else 1
        anchor = f"event-{tally.events}"
        with _writing(path):
            index.write(section.index_row.replace(ANCHOR, anchor))
            body.write((section.full if drawn else section.brief).replace(ANCHOR, anchor))
        yield section.result
    if tally.undrawn:
        log.warning(
            "the report draws the first %d records; the last %d events have no traces",
            MOST_DRAWN_RECORDS,
            tally.undrawn,
        )


def _read_back(spool: IO[str]) -> Iterator[Markup]:
    spool.seek(0)
    while chunk := spool.read(CHUNK_CHARACTERS):
        yield Markup(chunk)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
