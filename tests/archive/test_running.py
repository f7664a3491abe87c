import logging
import os
import signal
import sys
import threading
import time
import weakref
from functools import partial
from multiprocessing import active_children

import pytest

from codakc import InputError
from codakc.archive.archive import Archive
from codakc.archive.event_loop import for_each_event
from codakc.readers.catalogue.events import Event
from codakc.readers.inventory.stations import Inventory

ARCHIVE = Archive([Event(str(number), None) for number in range(12)], Inventory({}), None)
NAMES = [event.id for event in ARCHIVE.events]
forking = pytest.mark.skipif(sys.platform != "linux", reason="workers cannot import this module")


def slow_start(archive, event):
    time.sleep(0.05 * (event.id == "0"))
    logging.getLogger("codakc.test").warning("at %s", event.id)
    return event.id, os.getpid()


def die_on_five(marker, archive, event):
    if event.id == "5" and not (marker and marker.exists()):
        if marker:
            marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return event.id


def refuse_five(archive, event):
    if event.id == "5":
        raise InputError("five is unusable")


@forking
def test_results_and_warnings_keep_the_catalogues_order(caplog):
    names, processes = zip(*for_each_event(ARCHIVE, slow_start, jobs=3), strict=True)
    assert list(names) == NAMES
    assert len(set(processes) - {os.getpid()}) == 3
    assert caplog.messages == [f"at {name}" for name in NAMES]


@forking
def test_a_dead_worker_is_replaced_once(tmp_path):
    assert list(for_each_event(ARCHIVE, partial(die_on_five, tmp_path / "died"), 2)) == NAMES
    with pytest.raises(InputError, match=r"died on 5 \(killed\), for the second time"):
        list(for_each_event(ARCHIVE, partial(die_on_five, None), 2))


@forking
def test_an_error_ends_every_worker():
    with pytest.raises(InputError, match="five is unusable"):
        list(for_each_event(ARCHIVE, refuse_five, jobs=2))
    assert active_children() == []


def test_no_result_is_kept():
    alive = weakref.WeakSet()
    for result in for_each_event(ARCHIVE, lambda archive, event: threading.Event()):
        alive.add(result)
        assert len(alive) == 1


def test_a_terminal_shows_progress_and_a_log_does_not(capsys, monkeypatch):
    list(for_each_event(ARCHIVE, lambda archive, event: None))
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    list(for_each_event(ARCHIVE, lambda archive, event: None))
    shown = capsys.readouterr()
    assert "/12" in shown.err
    assert shown.out == ""
