"""Have each event's report pages drawn, one at a time, by a process that nobody waits for.

Drawing needs libraries that only codakc's own Python has, and must not delay a magnitude.
"""

import logging
import pickle
import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.kernel.energy_class.event import Setup
from codakc.kernel.signal.records import Origin, Record
from codakc.kernel.spectrum.results import EventSpectrum

log = logging.getLogger(__name__)

MOST_WAITING = 200


@dataclass(frozen=True)
class ClassPage:
    event_id: str
    origin: Origin
    records: Sequence[Record]
    setups: Mapping[str, Setup]


@dataclass(frozen=True)
class SpectrumPage:
    spectrum: EventSpectrum
    calibration: SpectralCalibration


class Pages:
    """What waits to be drawn lies in temporary files, not in memory."""

    def __init__(self, folder: Path, python: str) -> None:
        self._folder, self._python = folder, python
        self._waiting: dict[Path, IO[bytes]] = {}
        self._drawing: tuple[Path, subprocess.Popen[bytes], IO[bytes]] | None = None

    @property
    def is_idle(self) -> bool:
        return not (self._waiting or self._drawing)

    def add(self, event_id: str, kind: str, page: ClassPage | SpectrumPage) -> None:
        name = re.sub(r"[^\w-]", "_", f"{event_id}-{kind}")
        path = self._folder / f"{name}.html"
        if earlier := self._waiting.pop(path, None):
            earlier.close()
        if len(self._waiting) >= MOST_WAITING:
            log.warning("report pages are drawn too slowly, and some are left out")
            return
        try:
            job = TemporaryFile()  # noqa: SIM115
            pickle.dump(page, job)
            job.seek(0)
        except OSError as error:
            log.warning("%s is not written: %s", path, error.strerror)
        else:
            self._waiting[path] = job

    def step(self) -> None:
        if self._drawing:
            path, process, complaints = self._drawing
            if process.poll() is None:
                return
            self._drawing = None
            with complaints:
                complaints.seek(0)
                said = complaints.read().decode(errors="replace").strip().rpartition("\n")[2]
            if process.returncode:
                log.warning("%s is not written: %s", path, said or f"status {process.returncode}")
        if self._waiting:
            self._draw(next(iter(self._waiting)))

    def _draw(self, path: Path) -> None:
        complaints = TemporaryFile()  # noqa: SIM115
        # -E keeps SeisComP's Python path away from the other Python.
        command = [self._python, "-E", "-m", "codakc.host.page_writer", str(path)]
        with self._waiting.pop(path) as job:
            try:
                process = subprocess.Popen(command, stdin=job, stderr=complaints, cwd="/")
            except OSError as error:
                log.warning("no report pages: %r cannot run: %s", self._python, error.strerror)
                complaints.close()
            else:
                self._drawing = path, process, complaints
