"""The real records as the kernel takes them, and faults to plant in them."""

import argparse
from dataclasses import replace
from functools import cache

import numpy as np

from codakc import Segment
from codakc.cli.flags.inputs import add_input_arguments, open_archive
from testbed.commands import inputs


@cache
def _archive(folder):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    return open_archive(parser.parse_args(inputs(folder)))


@cache
def read_event(folder, name):
    """The origin, and the records by station code; a station's last sensor stands for it."""
    archive = _archive(folder)
    event = next(each for each in archive.events if name in each.id)
    records = archive.records(event)
    return event.origin, {record.station.partition(".")[2]: record for record in records}


def vertical(record):
    return next(channel for channel in record.channels if channel.vertical)


def with_segments(record, change):
    """The record with ``change(segment)``, a list of segments, in place of each segment."""
    channels = [
        replace(channel, segments=tuple(new for old in channel.segments for new in change(old)))
        for channel in record.channels
    ]
    return replace(record, channels=tuple(channels))


def with_counts(record, origin, change):
    """The record with ``change(lapse_s, counts)`` in place of its counts."""

    def changed(segment):
        counts = change(lapse_times_s(segment, origin), np.array(segment.counts, dtype=float))
        return [Segment(segment.start_time_s, segment.sample_rate_hz, counts)]

    return with_segments(record, changed)


def only(record, origin, *spans_s):
    """The record cut down to the given spans of lapse time."""

    def pieces(segment):
        lapse_s = lapse_times_s(segment, origin)
        for first, last in np.searchsorted(lapse_s, spans_s):
            if first < last:
                start_time_s = segment.start_time_s + first / segment.sample_rate_hz
                yield Segment(start_time_s, segment.sample_rate_hz, segment.counts[first:last])

    return with_segments(record, pieces)


def lapse_times_s(segment, origin):
    start_s = segment.start_time_s - origin.time_s
    return start_s + np.arange(len(segment.counts)) / segment.sample_rate_hz
