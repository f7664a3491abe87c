import copy
import gzip
import re
from pathlib import Path

import obspy
import pytest
from obspy.core.event import Magnitude, Pick

from codakc.readers.catalogue.formats import read_events
from tests.support.archives import assert_same, classes, reasons

NAMESPACES = {
    "0.9": "http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.9",
    "0.13": "http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.13",
    "0.14": "http://geofon.gfz.de/ns/seiscomp-schema/0.14",
}
TABLES = {
    "csv": ("id,time,latitude,longitude,depth\nq,{t},{lat},{lon},{km}\n", "utf-8"),
    "fdsn text": (
        "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|"
        "MagType|Magnitude|MagAuthor|EventLocationName\nq|{t}|{lat}|{lon}|{km}|||||ML|5||A, B\n",
        "utf-8",
    ),
    "russian spreadsheet": (
        "Каталог\r\nДата;Время;Широта, °N;Долгота, °E;Глубина, км;Класс\r\n"
        "{t.day}.{t.month:02}.{t.year};{clock};{lat_};{lon_};{km_};12,1\r\n",
        "cp1251",
    ),
    "metres": ("Origin time\tLon\tLat\tDepth (m)\n{t}\t{lon}\t{lat}\t{m}\n", "utf-16"),
}


def test_real_quakeml_reads_as_obspy_reads_it(data):
    path = data / "samos-2020" / "events.xml"
    ((ours,), (theirs,)) = read_events(path), obspy.read_events(path)
    origin = theirs.origins[0]
    assert (ours.id, ours.origin.time_s, ours.origin.depth_km) == (
        str(theirs.resource_id),
        pytest.approx(origin.time.timestamp, abs=1e-6),
        pytest.approx(origin.depth / 1000),
    )
    assert {name: picks.p_time_s for name, picks in ours.picks.items()} == {
        f"HL.{pick.waveform_id.station_code}": pytest.approx(pick.time.timestamp, abs=1e-6)
        for pick in theirs.picks
    }


@pytest.mark.parametrize("version", NAMESPACES)
def test_scml(sample, clean, version):
    text = sample.events_file("SC3ML").read_text()
    text = re.sub(r'xmlns="[^"]*"', f'xmlns="{NAMESPACES[version]}"', text, count=1)
    assert_same(sample.measure(events=sample.write("scml.xml", text)), clean)


def test_scml_origins_without_events(sample, clean):
    text = re.sub(r"<event .*</event>", "", sample.events_file("SC3ML").read_text(), flags=re.S)
    event = sample.measure(events=sample.write("scml.xml", text))
    assert event["id"] == str(sample.origin.resource_id)
    assert_same(event, clean)


@pytest.mark.parametrize("form", TABLES)
def test_tables(sample, form):
    sample.event.picks = []
    origin = sample.origin
    values = {"lat": origin.latitude, "lon": origin.longitude, "km": origin.depth / 1000}
    values |= {f"{name}_": str(value).replace(".", ",") for name, value in values.items()}
    clock = str(origin.time.time).replace(".", ",")
    text = TABLES[form][0].format(t=origin.time, clock=clock, m=origin.depth, **values)
    path = sample.write("events.txt", text, TABLES[form][1])
    assert_same(sample.measure(events=path), sample.measure())


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-16"),
        lambda text: f"\n  {text}<!-- Камчатка -->".encode("cp1251"),
    ],
    ids=["gzip", "utf-16", "edited"],
)
def test_quakeml_as_editors_save_it(sample, save):
    path = sample.events_file()
    assert read_events(sample.write("saved", save(path.read_text()))) == read_events(path)


def test_magnitudes_and_class(sample):
    kinds = {"Mw(mB)": 6.0, "Ks": 12.1, "Mww": 5.2}
    sample.event.magnitudes = [Magnitude(mag=m, magnitude_type=kind) for kind, m in kinds.items()]
    for magnitude in sample.event.magnitudes:
        magnitude.origin_id = sample.origin.resource_id
    sample.event.preferred_magnitude_id = sample.event.magnitudes[2].resource_id
    table = "time,lat,lon,mag,magType,Класс,Mw(Kc)\n2019-07-26T01:02:03,1,2,5.2,Mww,12.1,6\n"
    for path in (sample.events_file(), sample.events_file("SC3ML"), sample.write("t", table)):
        (event,) = read_events(path)
        assert (event.energy_class, event.moment_magnitude) == (12.1, 5.2)
        assert next(iter(event.magnitudes)) == "Mww"


def test_a_bad_magnitude_costs_only_its_column(sample, caplog):
    path = sample.write("t.csv", "time,lat,lon,ML,Ks\n2019-07-26T01:02:03,1,2,<3,9.5\n")
    assert read_events(path)[0].magnitudes == {"Ks": 9.5}
    assert "line 2: ML '<3' is not a number; that column is left out" in caplog.text


def test_picks_move_the_window(sample, clean):
    sample.event.picks = []
    assert classes(sample.measure())["GR.BFO..HHZ"][1] > classes(clean)["GR.BFO..HHZ"][1] + 2


@pytest.mark.parametrize("network", ["GR", "", "XX"])
def test_picks_without_full_stream_codes(sample, clean, network):
    for pick in sample.event.picks:
        codes = pick.waveform_id
        codes.network_code, codes.location_code, codes.channel_code = network, None, None
    assert_same(sample.measure(), clean)


def test_the_preferred_origin_and_its_own_picks_win(sample, clean):
    first = sample.event.picks[0]
    sample.event.picks.append(
        Pick(time=first.time - 9, waveform_id=first.waveform_id, phase_hint="P")
    )
    other = copy.deepcopy(sample.origin)
    other.resource_id, other.time, other.arrivals = "smi:local/other", other.time + 20, []
    sample.event.origins.insert(0, other)
    sample.event.preferred_origin_id = sample.origin.resource_id
    assert_same(sample.measure(), clean)


def test_a_source_above_sea_level_is_measured_as_one_at_it(sample):
    sample.origin.depth = 0.0
    at_sea_level = sample.measure()
    sample.origin.depth = -1500.0
    assert_same(sample.measure(), at_sea_level, within=0.02)


def test_missing_depth(sample, clean, caplog):
    depth_km, sample.origin.depth = sample.origin.depth / 1000, None
    assert reasons(sample.measure()) == {"no_depth"}
    assert "--default-depth" in caplog.text
    assert_same(sample.measure(f"--default-depth={depth_km}"), clean)


@pytest.mark.parametrize("count_to_360", [False, True])
def test_the_180th_meridian(sample, clean, count_to_360):
    shift_deg = 177 - sample.origin.longitude
    sites = [each for station in sample.inventory[0] for each in (station, *station)]
    for place in (sample.origin, *sites):
        place.longitude = (place.longitude + shift_deg + 180) % 360 - 180
    assert {site.longitude > 0 for site in sites} == {True, False}
    if count_to_360:
        sample.origin.longitude -= 360
    event = sample.measure()
    assert event["longitude"] == pytest.approx(177)
    assert_same(event, clean)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04....", "save it as CSV"),
        (b"<html><body>Log in</body></html>", "holds <html>"),
        (b"<quakeml><eventParameters/></quakeml>", "holds no event"),
        (b"<quakeml><eventParameters><event>", "damaged or cut short"),
        (b"time,lat,lon\n", "holds no event"),
        (b"time,lat,lon\n2019-07-26T01:02:03,160.1,53.2\n", "line 2: latitude 160.1.*swapped"),
        (b"time,lat,lon,depth\n" + b"2019-07-26T01:02:03,53,160,9000\n" * 2, r"depth \(m\)"),
        (b"time,lat,lon,depth\n" + b"2019-07-26T01:02:03,53,160,-33\n" * 2, "count downwards"),
    ],
)
def test_an_unusable_catalogue_is_named(sample, content, message):
    assert re.search(f"bad.txt.*{message}", sample.refusal(events=sample.write("bad.txt", content)))


def test_a_file_beyond_the_limit_is_refused_unread(sample):
    path = sample.write("huge.xml", "<quakeml>")
    with Path(path).open("r+b") as sparse:
        sparse.truncate(1_000_000_001)
    assert "larger than 1000 MB" in sample.refusal(events=path)


def test_an_event_without_an_origin_is_listed(sample):
    event = sample.measure(events=sample.write("t.csv", "id,time,lat,lon\nlost,,53,160\n"))
    assert (event["id"], event["kc"], event["reason"]) == ("lost", None, "no_origin")
