"""A record that cannot be measured has a named reason and stops no other."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from codakc import Picks, Reason, Response, Settings, measure_event, measure_record
from tests.support.synthetic import ORIGIN, SITE, tone_record


def with_channel(**changes):
    record = tone_record()
    return replace(record, channels=(replace(record.channels[0], **changes),))


def with_counts(counts):
    return with_channel(segments=(replace(tone_record().channels[0].segments[0], counts=counts),))


BAD_RECORDS = {
    Reason.NO_METADATA: replace(tone_record(), site=None),
    Reason.NO_RESPONSE: with_channel(response=None),
    Reason.UNKNOWN_UNIT: with_channel(response=Response(1e9, "PA")),
    Reason.MISSING_COMPONENT: tone_record(components="NE"),
    Reason.BAD_SAMPLE_RATE: tone_record(rate_hz=1.0),
    Reason.TOO_FAR: replace(tone_record(site=replace(SITE, latitude_deg=62.0)), picks=Picks()),
    Reason.NO_DATA: with_counts(np.full(40000, np.nan)),
    Reason.DEAD: with_counts(np.zeros(40000)),
    Reason.RECORD_TOO_SHORT: tone_record(span_s=(-60, 85)),
    Reason.INTERNAL_ERROR: with_counts(["not", "numbers"] * 20000),
}


@pytest.mark.parametrize("reason", BAD_RECORDS, ids=lambda reason: reason.value)
def test_bad_record_beside_a_good_one(kamchatka, reason):
    good = tone_record(site=replace(SITE, station="ZZZ"))
    event = measure_event("id", ORIGIN, [BAD_RECORDS[reason], good], kamchatka, Settings())
    bad = event.stations[0]
    assert (bad.reason, bad.kc) == (reason, None)
    assert bad.detail
    assert event.kc == measure_record(good, ORIGIN, kamchatka, Settings()).kc


@pytest.mark.parametrize(
    ("origin", "reason"),
    [
        (None, Reason.NO_ORIGIN),
        (replace(ORIGIN, depth_km=None), Reason.NO_DEPTH),
        (replace(ORIGIN, depth_km=30000.0), Reason.DEPTH_OUT_OF_RANGE),
    ],
)
def test_bad_origin(kamchatka, origin, reason):
    assert measure_record(tone_record(), origin, kamchatka, Settings()).reason is reason


def test_a_gain_without_a_response_needs_consent(kamchatka):
    record = with_channel(response=Response(1e9, "M/S", shape_known=False))
    assert measure_record(record, ORIGIN, kamchatka, Settings()).reason is Reason.NO_RESPONSE
    assert measure_record(record, ORIGIN, kamchatka, Settings(gain_only=True)).used


def test_a_station_counts_once_through_its_best_working_sensor(kamchatka):
    records = [tone_record(sensor="HN"), tone_record(sensor="BH"), BAD_RECORDS[Reason.DEAD]]
    event = measure_event("id", ORIGIN, records, kamchatka, Settings())
    assert [(station.stream[-3:], station.reason) for station in event.stations] == [
        ("HHZ", Reason.DEAD),
        ("BHZ", None),
        ("HNZ", Reason.DUPLICATE_STREAM),
    ]


def test_the_manual_explains_every_reason():
    page = (Path(__file__).parents[3] / "docs" / "reference" / "reasons.md").read_text()
    assert [reason.value for reason in Reason if f"`{reason.value}`" not in page] == []
