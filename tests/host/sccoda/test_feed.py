"""What sccoda keeps of the records that a request brings."""

from types import SimpleNamespace

import numpy as np

from codakc.host.sccoda.data.feed import Feed, Source


def test_a_repeated_record_is_kept_once_and_a_conflicting_one_beside_it():
    def packet(start_time_s, *counts):
        samples = np.array(counts, dtype=float).tobytes()
        return (0, start_time_s, 1.0, b"d", len(samples)), memoryview(samples)

    packets = [packet(0.0, 1, 2), packet(2.0, 3, 4), packet(0.0, 1, 2)]
    feed = Feed(Source("file:///none"))
    feed.want(["XX.A..HHZ"], (0.0, 10.0))
    feed._request = SimpleNamespace(has_ended=False, new_packets=lambda: packets)
    feed.collect(0.0)
    assert [each.counts.tolist() for each in feed.segments("XX.A..HHZ")] == [[1, 2, 3, 4]]

    packets.append(packet(2.0, 3, 9))
    feed.collect(0.0)
    assert [each.counts.tolist() for each in feed.segments("XX.A..HHZ")] == [[1, 2, 3, 4], [3, 9]]
