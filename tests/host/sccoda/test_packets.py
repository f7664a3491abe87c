"""What sccoda keeps of the records that a request brings."""

import numpy as np
import pytest

from codakc.host.sccoda.data.packets import Packets


def add(packets, start_time_s, *counts, rate_hz=1.0):
    return packets.add(start_time_s, rate_hz, memoryview(np.array(counts, dtype=float).tobytes()))


def listed(packets):
    return [(each.start_time_s, each.counts.tolist()) for each in packets.segments]


def test_a_repeated_record_is_kept_once_and_a_conflicting_one_beside_it():
    packets = Packets()
    assert listed(packets) == []
    is_new = add(packets, 2.0, 3, 4), add(packets, 0.0, 1, 2), add(packets, 2.0, 3, 4)
    assert is_new == (True, True, False)
    assert (listed(packets), packets.end_time_s) == ([(0, [1, 2, 3, 4])], 4)

    assert (add(packets, 2.0, 3, 9), add(packets, 2.0, 3, 9)) == (True, False)
    assert listed(packets) == [(0, [1, 2, 3, 4]), (2, [3, 9])]


@pytest.mark.parametrize(
    ("start_time_s", "rate_hz", "segments"),
    [(2.4, 1.0, 1), (1.6, 1.0, 1), (2.0, 1.00005, 1), (2.6, 1.0, 2), (1.4, 1.0, 2), (2.0, 2.0, 2)],
)
def test_records_join_within_half_a_sample_and_at_one_rate(start_time_s, rate_hz, segments):
    packets = Packets()
    add(packets, 0.0, 1, 2)
    add(packets, start_time_s, 3, 4, rate_hz=rate_hz)
    assert len(packets.segments) == segments
