"""SAC and the other formats that ObsPy reads for us."""

import io
import warnings
from collections.abc import Callable
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import numpy as np

from codakc.errors import InputError
from codakc.kernel.signal.records import Segment, Site
from codakc.readers.text.files import read_bytes
from codakc.readers.waveforms.miniseed import Streams

# Named one by one: left to guess, ObsPy also tries its pickle format, which runs code.
FORMATS = ("SAC", "GSE2", "GSE1", "SEISAN", "SACXY", "GCF", "AH", "SH_ASC", "SLIST", "TSPAIR")
SAC_MOTIONS = {6: "displacement", 7: "velocity", 8: "acceleration"}


def read_traces(path: Path) -> list[Any]:
    """ObsPy's traces of one file."""
    import obspy

    raw = read_bytes(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name in FORMATS:
            if _has_format(path, raw, name):
                try:
                    return [each for each in obspy.read(io.BytesIO(raw), name) if len(each)]
                except Exception:
                    raise InputError(f"{path} is a {name} file, but cut short or damaged") from None
    raise InputError(f"{path} is not a waveform file, or is damaged")


def streams_of(traces: list[Any]) -> Streams:
    """The traces' samples."""
    streams: Streams = {}
    for trace in traces:
        stats = trace.stats
        stream = f"{stats.network}.{stats.station}.{stats.location.strip('- ')}.{stats.channel}"
        samples = trace.data.astype(trace.data.dtype.newbyteorder("="), copy=False)
        segment = Segment(stats.starttime.timestamp, stats.sampling_rate, samples)
        streams.setdefault(stream, []).append(segment)
    return streams


def header_site(trace: Any) -> Site | None:
    """The station's position, if a SAC header has it."""
    header = trace.stats.get("sac", {})
    if "stla" not in header or "stlo" not in header:
        return None
    codes = trace.stats.network, trace.stats.station
    return Site(codes[0], codes[1], float(header["stla"]), float(header["stlo"]))


def declared_motion(trace: Any) -> str | None:
    """What a SAC header says its samples are. Whole numbers are counts, whatever it says."""
    motion = SAC_MOTIONS.get(trace.stats.get("sac", {}).get("idep"))
    return motion if motion and np.any(trace.data % 1) else None


def _has_format(path: Path, raw: bytes, name: str) -> bool:
    try:
        return _detector(name)(io.BytesIO(raw) if name.startswith("SAC") else str(path))
    except Exception:
        return False


@cache
def _detector(name: str) -> Callable[[Any], bool]:
    entry = entry_points(group=f"obspy.plugin.waveform.{name}")["isFormat"]
    detector: Callable[[Any], bool] = entry.load()
    return detector
