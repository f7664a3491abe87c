"""Copy one request from the record stream to standard output. Runs as a process of its own.

The bindings keep Python's lock while they wait for a record, so a thread would stop the module.
"""

import ctypes
import json
import os
import signal
import struct
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

# The stream's number in the request, start time, sample rate, bytes of doubles to follow.
HEADER = struct.Struct("=IddI")
_PR_SET_PDEATHSIG = 1
# A wait this long for a record this fresh shows that the server has sent all that it has.
LEAST_WAIT_S, FRESH_S = 0.002, 10.0
NAP_S = 0.5


def in_bursts(records: Iterable[Any]) -> Iterator[Any]:
    """Let a live stream's records gather. Waking up for each takes over twice the CPU."""
    asked_s = time.monotonic()
    for record in records:
        has_waited = time.monotonic() - asked_s > LEAST_WAIT_S
        yield record
        if has_waited and _is_fresh(record):
            time.sleep(NAP_S)
        asked_s = time.monotonic()


def _is_fresh(record: Any) -> bool:
    # A record without a sample rate has no end, and asking for it raises.
    has_end = record.samplingFrequency() > 0
    return bool(has_end and abs(time.time() - record.endTime().epoch()) < FRESH_S)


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
    records = io.RecordInput(source, core.Array.DOUBLE, core.Record.DATA_ONLY)
    # An archive's waits are its disk's, and must not be made longer.
    for record in in_bursts(records) if "slink" in request["url"] else records:
        number, rate_hz = numbers.get(record.streamID()), record.samplingFrequency()
        if number is not None and rate_hz > 0 and (samples := record.data()) and samples.size():
            counts = samples.numpy().astype(float, copy=False)
            head = HEADER.pack(number, record.startTime().epoch(), rate_hz, counts.nbytes)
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
