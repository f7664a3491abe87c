"""Copy one request from the record stream to standard output. Runs as a process of its own.

The bindings keep Python's lock while they wait for a record, so a thread would stop the module.
"""

import ctypes
import json
import os
import signal
import struct
import sys
from contextlib import suppress
from typing import Any

# The stream's number in the request, start time, sample rate, NumPy's type letter, bytes to follow.
HEADER = struct.Struct("=IddcI")
_PR_SET_PDEATHSIG = 1


def copy_records(request: dict[str, Any]) -> None:
    from seiscomp import core, io, system

    plugins = system.PluginRegistry.Instance()
    for name in request["plugins"]:
        plugins.addPluginName(name)
    plugins.loadPlugins()
    source = io.RecordStream.Open(request["url"])
    if source is None:
        sys.exit("it cannot be opened")
    numbers = {}
    for number, stream, start_time_s, end_time_s in request["streams"]:
        numbers[stream] = number
        span = core.Time(int(start_time_s), 0), core.Time(int(end_time_s) + 1, 0)
        network, rest = stream.split(".", 1)
        source.addStream(network, *rest.rsplit(".", 2), *span)
    for record in io.RecordInput(source, core.Array.DOUBLE, core.Record.DATA_ONLY):
        number, rate_hz = numbers.get(record.streamID()), record.samplingFrequency()
        if number is not None and rate_hz > 0 and (samples := record.data()) and samples.size():
            counts = samples.numpy()
            letter, start_time_s = counts.dtype.char.encode(), record.startTime().epoch()
            head = HEADER.pack(number, start_time_s, rate_hz, letter, counts.nbytes)
            os.writev(sys.stdout.fileno(), [head, counts])


def _end_with_parent(parent_id: int) -> None:
    """A SeedLink request would otherwise outlive a killed sccoda, and go on reconnecting."""
    with suppress(AttributeError):  # Only Linux has it.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent_id:
        sys.exit()


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    _end_with_parent(asked["parent_id"])
    copy_records(asked)
