"""SAC and the other formats that ObsPy reads for us."""

import io
import re
import sys
import warnings
from collections.abc import Callable
from contextlib import closing
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np

from codakc.errors import InputError
from codakc.kernel.signal.records import Segment, Site
from codakc.readers.text.files import read_bytes, read_chunks
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.sac import HEADER_BYTES, plain_sac

# Named one by one: left to guess, ObsPy also tries its pickle format, which runs code.
OTHER_FORMATS = ("GSE2", "GSE1", "SEISAN", "GCF", "AH", "SH_ASC", "SLIST", "TSPAIR")
SAC_MOTIONS = {6: "displacement", 7: "velocity", 8: "acceleration"}
# ObsPy knows SAC text only by counting all its samples. It begins with five numbers a line.
_SAC_TEXT = re.compile(rb"(?:(?:[ \t]+[-+.\deE]+){5}[ \t]*\r?\n){14}")


def read_traces(path: Path) -> list[Any]:
    """ObsPy's traces of one file. A file of no known format is read no further than its head."""
    import obspy

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        name = _format_of(path)
        raw, later_s = read_bytes(path), 0.0
        if name == "SAC":
            raw, later_s = plain_sac(raw, str(path))
        try:
            traces = [each for each in obspy.read(io.BytesIO(raw), name) if len(each)]
        except MemoryError:
            raise
        except Exception:
            raise InputError(f"{path} is a {name} file, but cut short or damaged") from None
    for trace in traces:
        trace.stats.starttime += later_s
    return traces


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


def _format_of(path: Path) -> str:
    with closing(read_chunks(path, sys.maxsize)) as chunks:
        head = next(chunks)
    if len(head) >= HEADER_BYTES and _has_format(io.BytesIO(head), "SAC"):
        return "SAC"
    if _SAC_TEXT.match(head):
        return "SACXY"
    with NamedTemporaryFile() as copy:
        copy.write(head)
        copy.flush()
        for name in OTHER_FORMATS:
            if _has_format(copy.name, name):
                return name
    raise InputError(f"{path} is not a waveform file, or is damaged")


def _has_format(head: io.BytesIO | str, name: str) -> bool:
    try:
        return _detector(name)(head)
    except Exception:
        return False


@cache
def _detector(name: str) -> Callable[[Any], bool]:
    entry = entry_points(group=f"obspy.plugin.waveform.{name}")["isFormat"]
    detector: Callable[[Any], bool] = entry.load()
    return detector
