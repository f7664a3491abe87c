"""Records in the order in which a network would deliver them."""

import io

import numpy as np
import obspy
from pymseed import MS3Record, sourceid2nslc

RECORD_BYTES = 512


def cut_into_records(stream):
    """Each record's end time, start time, station, channel and bytes, earliest first."""
    buffer = io.BytesIO()
    stream.write(buffer, "MSEED", reclen=RECORD_BYTES)
    whole, records = buffer.getvalue(), []
    for offset in range(0, len(whole), RECORD_BYTES):
        content = whole[offset : offset + RECORD_BYTES]
        head = MS3Record.parse(content)
        _, station, _, channel = sourceid2nslc(head.sourceid)
        records.append((head.endtime_seconds, head.starttime_seconds, station, channel, content))
    return sorted(records)


def write_feed(path, records, *, by_time=True, latencies_s=None):
    """The kernel's records as miniSEED in whole counts: by time, or one station after another."""

    def arrival_time_s(packet):
        end_time_s, _, station, *_ = packet
        return end_time_s + (latencies_s or {}).get(station, 0)

    traces = []
    for record in records:
        for channel in record.channels:
            for segment in channel.segments:
                trace = obspy.Trace(np.rint(segment.counts).astype(np.int32))
                trace.id = record.stream(channel)
                trace.stats.starttime = obspy.UTCDateTime(segment.start_time_s)
                trace.stats.sampling_rate = segment.sample_rate_hz
                traces.append(trace)
    groups = [traces] if by_time else [[trace] for trace in traces]
    batches = (sorted(cut_into_records(obspy.Stream(each)), key=arrival_time_s) for each in groups)
    path.write_bytes(b"".join(packet[-1] for batch in batches for packet in batch))
    return path


def write_sds(folder, stream):
    """Returns the archive's URL."""
    for trace in sorted(stream, key=lambda trace: trace.stats.starttime):
        network, station, _, channel = trace.id.split(".")
        start = trace.stats.starttime
        path = folder / f"{start.year}/{network}/{station}/{channel}.D"
        path.mkdir(parents=True, exist_ok=True)
        with (path / f"{trace.id}.D.{start.year}.{start.julday:03d}").open("ab") as file:
            trace.write(file, "MSEED", reclen=RECORD_BYTES)
    return f"sdsarchive://{folder}"
