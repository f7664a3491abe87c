"""Seeded properties of the table and date parsers."""

import csv
import io
from contextlib import suppress
from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codakc import InputError
from codakc.readers.catalogue.table import read_catalogue_table
from codakc.readers.text.dates import parse_moment
from codakc.readers.text.tables import Spelling

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
moments = st.datetimes(datetime(1930, 1, 1), datetime(2024, 1, 1), timezones=st.just(timezone.utc))
SPELLINGS = {
    "%Y-%m-%dT%H:%M:%S.%fZ": "ymd",
    "%Y/%m/%d %H:%M:%S.%f": "ymd",
    "%Y%m%d%H%M%S.%f": "ymd",
    "%Y-%j %H:%M:%S.%f": "ymd",
    "%d.%m.%Y %H:%M:%S,%f": "dmy",
    "%d/%m/%Y %H:%M:%S.%f": "dmy",
    "%a, %d %b %Y %H:%M:%S.%f GMT": "dmy",
    "%m/%d/%Y %I:%M:%S.%f %p": "mdy",
    "%B %d, %Y %H:%M:%S.%f": "mdy",
}
rows = st.lists(
    st.tuples(moments, st.integers(0, 90_000), st.integers(0, 179_999), st.integers(0, 700)),
    min_size=1,
    max_size=4,
)
scraps = st.lists(
    st.sampled_from([*"0123456789-+:./,;()\"' \n\tTZW°", "2019", "07", "jul", "pm", "utc", "e9"]),
    max_size=25,
).map("".join)


@seeded
@given(moments, st.sampled_from(list(SPELLINGS)))
def test_a_date_reads_back(moment, spelling):
    readings_s = parse_moment(moment.strftime(spelling)).readings_s
    assert readings_s[SPELLINGS[spelling]] == pytest.approx(moment.timestamp(), abs=1e-5)


@seeded
@given(moments, st.integers(-48, 56))
def test_an_offset_does_not_change_the_moment(moment, quarters):
    text = moment.astimezone(timezone(timedelta(minutes=15 * quarters))).isoformat()
    assert parse_moment(text).readings_s["ymd"] == pytest.approx(moment.timestamp(), abs=1e-5)


@seeded
@given(st.lists(moments, min_size=1, max_size=3), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_day_and_month_are_never_swapped(times, day):
    text = "time,lat,lon\n" + "".join(f"{time:{day} %H:%M:%S.%f},1,2\n" for time in times)
    try:
        events = read_catalogue_table("t", text.encode(), Spelling())
    except InputError as refusal:
        assert "ambiguous" in str(refusal) and all(time.day <= 12 for time in times)
    else:
        expected_s = [time.timestamp() for time in times]
        assert [each.origin.time_s for each in events] == pytest.approx(expected_s, abs=1e-5)


@seeded
@given(
    rows,
    st.permutations(range(4)),
    st.sampled_from([("Lat", 1), ("LATITUDE (°S)", -1), ("Широта, °N", 1)]),
    st.sampled_from([("lon", 1), ("Lon [deg W]", -1), ("Долгота", 1)]),
    st.sampled_from([("depth", 1), ("Depth (m bsl)", 1000), ("Глубина, км", 1)]),
    st.tuples(st.sampled_from(",;\t"), st.sampled_from(".,"), st.sampled_from(["\n", "\r\n"])),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_table_reads_back(rows, order, north, east, down, marks, encoding):
    separator, decimal, line_end = marks
    lines = [["time", north[0], east[0], down[0]]]
    for time, latitude, longitude, depth_km in rows:
        numbers = latitude / 1000, longitude / 1000, depth_km * down[1]
        lines.append([time.isoformat(), *(str(each).replace(".", decimal) for each in numbers)])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows([line[place] for place in order] for line in lines)
    events = read_catalogue_table("t", text.getvalue().encode(encoding), Spelling())
    for event, (time, latitude, longitude, depth_km) in zip(events, rows, strict=True):
        origin = event.origin
        assert (origin.time_s, origin.latitude_deg, origin.longitude_deg, origin.depth_km) == (
            pytest.approx(
                (
                    time.timestamp(),
                    north[1] * latitude / 1000,
                    east[1] * longitude / 1000,
                    depth_km,
                ),
                abs=1e-5,
            )
        )


@seeded
@given(scraps)
def test_any_text_is_a_credible_date_or_is_refused(text):
    with suppress(ValueError):
        assert all(-6e9 < time_s < 8e9 for time_s in parse_moment(text).readings_s.values())


@seeded
@given(scraps, st.integers(0, 52))
def test_a_damaged_table_is_read_or_refused(scrap, at):
    text = "time,lat,lon,depth\n2019-07-26T01:02:03,53.1,160.2,40\n"
    with suppress(InputError):
        for event in read_catalogue_table(
            "t", (text[:at] + scrap + text[at:]).encode(), Spelling()
        ):
            assert event.origin is None or abs(event.origin.latitude_deg) <= 90
