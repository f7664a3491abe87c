"""Waveform files."""

import logging
from pathlib import Path
from typing import Any, Protocol

from codakc.errors import InputError
from codakc.kernel.records import Segment

log = logging.getLogger(__name__)


class WaveformSource(Protocol):
    """Anything that has samples for a span of time."""

    def read(self, start_time_s: float, end_time_s: float) -> dict[str, list[Segment]]:
        """Segments that touch the span, keyed by stream, like ``CI.CLC..HHZ``."""


class WaveformFiles:
    """A file, or every file below a folder, indexed by time."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"cannot read {path}: no such file or folder")
        self._spans_s: dict[Path, tuple[float, float]] = {}
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and (traces := _read(file, headonly=True)):
                self._spans_s[file] = (
                    min(trace.stats.starttime.timestamp for trace in traces),
                    max(trace.stats.endtime.timestamp for trace in traces),
                )
        if not self._spans_s:
            raise InputError(f"{path} holds no waveforms")

    def read(self, start_time_s: float, end_time_s: float) -> dict[str, list[Segment]]:
        segments: dict[str, list[Segment]] = {}
        for file, (first_s, last_s) in self._spans_s.items():
            if first_s < end_time_s and last_s > start_time_s:
                for trace in _read(file, headonly=False):
                    stats = trace.stats
                    segments.setdefault(trace.id, []).append(
                        Segment(stats.starttime.timestamp, stats.sampling_rate, trace.data)
                    )
        return segments


def _read(file: Path, headonly: bool) -> Any:
    import obspy

    try:
        with file.open("rb") as stream:
            return obspy.read(stream, headonly=headonly)
    except Exception:
        log.warning("%s is not a readable waveform file", file)
        return []
