"""Catalogues in the formats of the ISC, of SEISAN and of locators."""

import gzip
import re
from pathlib import Path

import obspy
import pytest
from obspy import UTCDateTime

from codakc.readers.catalogue.formats import read_events
from tests.support.archives import assert_same

ISC_HEADER = (
    "  EVENTID,TYPE, AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,"
    "AUTHOR   ,TYPE  ,MAG\n"
)
ISC_ROWS = (
    "1,ke,ISC,2002-07-22,05:45:04.60,50.8761,6.1493,17.6,,ISC,mb,4.7,BGR,ML,5.7,LDG,ML,5.2,\n"
    "2,kh,BGR,2002-07-23,01:00:00.00,50.0000,6.0000, 0.0,TRUE,,,\n"
)
ISC_PAGE = (
    "<html><body><pre>\nDATA_TYPE EVENT_CATALOGUE\n--EVENT--|--ORIGIN--\n{}\nSTOP\n\nA, b</pre>"
)
# ObsPy's samples, and the time, position and depth that stand in them.
SAMPLES = {
    "nlloc/nlloc.hyp": ("2006-07-15T17:21:20.196", 51.657659, 7.736781, 1.43359),
    "iaspei/19670130012028.isf": ("1967-01-30T01:20:28.7", 41.09, 44.31, 11.0),
    "gse2/bulletin/gse_2.0_standard.txt": ("1995-01-16T07:26:52.4", 39.45, 20.44, 66.8),
    "pde/mchedr.dat": ("2012-01-01T05:27:55.98", 31.456, 138.072, 365.3),
    "ndk/C200604092050A.ndk": ("2006-04-09T20:50:46", -20.45, -70.24, 34.6),
    "hypodd/example.pha": ("2025-05-14T14:35:35.51", 40.2254, 10.4496, 9.408),
    "scardec/test.scardec": ("2014-01-25T05:14:18", -7.985, 109.265, 69.0),
}


@pytest.mark.parametrize(
    "save",
    [str, ISC_PAGE.format, str.title, lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text)],
    ids=["plain", "web page", "other case", "quoted"],
)
def test_isc_csv(sample, save):
    text = save(ISC_HEADER + ISC_ROWS).replace("Mb", "mb").replace("Ml", "ML")
    quake, blast = read_events(sample.write("isc.csv", text))
    assert (quake.id, quake.type, quake.magnitudes) == ("1", "earthquake", {"mb": 4.7, "ML": 5.7})
    assert (quake.origin.time_s, quake.origin.depth_km) == (sample.origin.time.timestamp, 17.6)
    assert (blast.type, blast.magnitudes) == ("chemical explosion", {})


@pytest.mark.parametrize("save", [bytes, gzip.compress, lambda raw: raw.replace(b"\n", b"\r\n")])
def test_nordic_with_its_picks(sample, save):
    origin = sample.origin
    origin.latitude, origin.longitude = round(origin.latitude, 3), round(origin.longitude, 3)
    sample.event.event_type = "explosion"
    for pick, arrival in zip(sample.event.picks, origin.arrivals, strict=True):
        pick.phase_hint = arrival.phase
    path = sample.write("select.out", save(sample.events_file("NORDIC").read_bytes()))
    assert_same(sample.measure(events=path), sample.measure())
    assert read_events(path) == read_events(path)
    assert read_events(path)[0].type == "explosion"


@pytest.mark.parametrize("name", SAMPLES)
def test_the_formats_that_obspy_knows(name):
    package, _, file = name.partition("/")
    path = Path(obspy.__file__).parent / "io" / package / "tests/data" / file
    if not path.exists():
        pytest.skip("this ObsPy comes without its samples")
    events, (time, *place) = read_events(path), SAMPLES[name]
    origin = events[0].origin
    assert origin.time_s == pytest.approx(UTCDateTime(time).timestamp, abs=1e-3)
    assert [origin.latitude_deg, origin.longitude_deg, origin.depth_km] == pytest.approx(place)
    assert read_events(path) == events


def test_zmap_takes_its_time_from_the_date_and_not_from_a_rounded_year(sample):
    path = sample.write("zmap", "6.1493\t50.8761\t2002.55\t7\t22\t4.7\t17.6\t5\t45\t4.6\n")
    assert read_events(path)[0].origin.time_s == pytest.approx(
        sample.origin.time.timestamp, abs=1e-3
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Dear colleague,\nsee the attachment.\n", "The formats that are read are QuakeML"),
        ("DATA_TYPE BULLETIN ISF2.1\nEvent 1\n", "not read (DATA_TYPE BULLETIN ISF2.1)"),
        ("\x7fELF\0\0\0\1", "is not a text file"),
    ],
)
def test_what_is_not_read_is_named(sample, content, message):
    assert message in sample.refusal(events=sample.write("odd", content))
