import gzip
import json

import numpy as np
import obspy
import pytest
from obspy.core import event as quakeml

from codakc.errors import InputError
from codakc.monitor.series.values import Collector
from codakc.monitor.sources.files import read_file
from codakc.readers.text.tables import Spelling
from testbed.bulletins import write_parameters
from testbed.series import make_series

HEADER = "event,time,stream,kc\n"


def read(*paths):
    collector = Collector()
    for path in paths:
        read_file(path, collector, "Kc", Spelling())
    return collector.values()


@pytest.mark.parametrize("kind", ["json", "csv", "scml", "quakeml"])
def test_what_measure_writes_comes_back_with_its_outliers(kind, tmp_path):
    series = make_series(0, events=20, stations=5, per_event=(5, 5))
    reasons = {(3, 1): "outlier", (4, 2): "other_event"}
    values = read(series.write_as(kind, tmp_path / "results", reasons))
    assert values.events.time_s == pytest.approx(series.time_s, abs=1e-3)
    assert values.events.kc == pytest.approx(series.kc.mean(axis=1), abs=1e-4)
    assert set(values.events.depth_km) == {30.0}
    series.kc[4, 2] = np.nan
    assert values.rows.kc == pytest.approx(series.kc.T[np.isfinite(series.kc.T)], abs=1e-4)
    assert values.left_out == {"other_event": 1}
    if kind in ("json", "csv"):
        rows = values.rows
        witnesses = rows.alpha_per_s + rows.lg_coda_over_direct + rows.lg_components[:, 0]
        assert np.isfinite(witnesses).all()


def test_a_csv_edited_near_its_end_is_read_once(tmp_path):
    series = make_series(0, events=5)
    path = series.write_as("csv", tmp_path / "results.csv")
    plain = read(path)
    path.write_text(",TRUE,".join(path.read_text().rsplit(",true,", 1)))
    edited = read(path)
    assert not edited.left_out
    for name, column in vars(plain.rows).items():
        np.testing.assert_array_equal(getattr(edited.rows, name), column)


def test_a_later_file_replaces_an_earlier_value(tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv.gz"
    old.write_text(HEADER + "a,2020-01-01T00:00:00,X.A..Z,11\na,2020-01-01T00:00:00,X.B..Z,12\n")
    new.write_bytes(gzip.compress(f"{HEADER}a,2020-01-01T00:00:00,X.A..Z,11.5\n".encode()))
    values = read(old, new)
    assert (values.rows.kc.tolist(), values.left_out) == ([11.5, 12], {"repeated": 1})


def test_a_spreadsheets_table_with_placeholders(tmp_path):
    rows = [
        "Event;Time;Net;Station;Kc",
        "1;31.01.2020 10:00;D0;KBG;11,5",
        "1;31.01.2020 10:00;D0;PET;-999",
    ]
    (tmp_path / "table").write_text("\r\n".join(rows), encoding="utf-16")
    values = read(tmp_path / "table")
    assert (values.stations, values.rows.kc.tolist()) == (["D0.KBG"], [11.5])
    assert sum(values.left_out.values()) == 1


def test_quakeml_from_obspy_counts_the_preferred_origin(tmp_path):
    origins = [
        quakeml.Origin(time=obspy.UTCDateTime(2020, 1, 1, 0, 0, second), depth=depth_m)
        for second, depth_m in ((1, 20_000), (2, 70_000))
    ]
    event = quakeml.Event(origins=origins, preferred_origin_id=origins[0].resource_id)
    for origin, kind, value in ((0, "Kc", 11.0), (1, "Kc", 12.0), (0, "ML", 4.0)):
        event.station_magnitudes.append(
            quakeml.StationMagnitude(
                origin_id=origins[origin].resource_id,
                mag=value,
                station_magnitude_type=kind,
                waveform_id=quakeml.WaveformStreamID("D0", "KBG"),
            )
        )
    obspy.Catalog([event]).write(tmp_path / "events.xml", "QUAKEML")
    values = read(tmp_path / "events.xml")
    assert (values.rows.kc.tolist(), values.events.depth_km.tolist()) == ([11.0], [20.0])


def test_scml_without_events_counts_a_relocation_once(tmp_path):
    def origin(name, clock, kc, passed="true"):
        return (
            f'<origin publicID="{name}"><time><value>2020-01-01T{clock}Z</value></time>'
            f"<stationMagnitude><magnitude><value>{kc}</value></magnitude><type>Kc</type>"
            f'<waveformID networkCode="D0" stationCode="KBG"/><passedQC>{passed}</passedQC>'
            "</stationMagnitude></origin>"
        )

    origins = origin("a", "00:00:09", 11), origin("b", "00:00:11", 12), origin("c", "05:00:00", 13)
    failed = origin("d", "09:00:00", 14, passed="false")
    values = read(write_parameters(tmp_path / "origins.xml", *origins, failed))
    assert values.rows.kc.tolist() == [12, 13]
    assert values.left_out == {"repeated": 1, "rejected": 1}


def results(**event):
    record = {"stream": "X.A..Z", "kc": 11}
    return json.dumps({"events": [{"id": "a", "time": "2020-01-01", "stations": [record]} | event]})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("event,time,kc\na,2020-01-01,11\n", "no column for stream"),
        (HEADER + "a,2020-01-01,X.A,high\n", "line 2.*high"),
        (HEADER + "a,,X.A,11\n", "line 2.*a time"),
        (HEADER + "a,2020-01-01,X.A,11\na,2021-01-01,X.B,11\n", "line 3.*another time"),
        ('{"format": 2, "events": []}', "newer codakc"),
        ('{"format": 1, "stations": []}', "not the JSON of codakc measure"),
        ("[1]", "not the JSON of codakc measure"),
        (results()[:-5], "not valid JSON"),
        (results(time="soon"), "event a.*soon"),
        (results(time=None), "event a.*no time"),
        (results(stations=[{"stream": "X.A", "kc": "high"}]), "event a.*high"),
        (results(stations=[3]), "event a"),
        ("<seiscomp><EventParameters>", "damaged or cut short"),
        ("<FDSNStationXML/>", "neither SCML nor QuakeML"),
    ],
)
def test_bad_files_are_refused_with_the_cause(content, cause, tmp_path):
    (tmp_path / "results").write_text(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "results")
