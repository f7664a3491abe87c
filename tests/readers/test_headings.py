"""What follows the name in a heading changes the value, or is refused."""

import calendar

import pytest

from codakc import InputError
from codakc.readers.catalogue.formats import read_events
from codakc.readers.text.documents import Document

NOON_S = calendar.timegm((2019, 2, 1, 12, 0, 0))
USUAL = {
    "time_s": ("time", "2019-02-01 12:00:00"),
    "latitude_deg": ("lat", "1"),
    "longitude_deg": ("lon", "2"),
    "depth_km": ("depth", "3"),
}


def event_with(field, heading, cell):
    lines = map(";".join, zip(*(USUAL | {field: (heading, cell)}).values(), strict=True))
    return read_events(Document("t.csv", "\n".join([*lines, ""]).encode()))[0]


CASES = {
    "longitude_deg": [
        *((each, "6.15", -6.15) for each in ("Lon (W)", "Lon °W", "lon_w", "Longitude [deg west]")),
        *((each, "6.15", -6.15) for each in ("Долгота, °з.д.", "Lon (+W)", "Lon (deg) W")),
        *(
            (each, "-6.15", -6.15)
            for each in ("Lon (E)", "Lon (E/W)", "Lon (+E/-W)", "Lon (WGS84)")
        ),
        ("Lon (west negative)", "-6.15", -6.15),
        ("Lon (west positive)", "-6.15", 6.15),
        ("Lon (0-360)", "350", -10),
        ("Lon (W)", "6.15W", -6.15),
        ("Lon (W)", "6.15E", 6.15),
        ("Lon;E/W", "6.15;W", -6.15),
    ],
    "latitude_deg": [
        *((each, "33.5", -33.5) for each in ("Lat (°S)", "Lat S", "Широта (ю. ш.)", "Lat_deg_S")),
        ("Lat (N)", "-33.5", -33.5),
        ("Lat;N/S", "33.5;S", -33.5),
    ],
    "depth_km": [
        *((each, "150", 0.15) for each in ("Depth (m bsl)", "depth_m_bsl", "Depth, m (b.s.l.)")),
        ("Depth [metres below sea level]", "150", 0.15),
        ("Depth (ft)", "10000", 3.048),
        ("Depth (miles)", "10", 16.09344),
        ("Depth (km a.s.l.)", "-4", 4),
        ("Depth (km, negative down)", "-4", 4),
        ("Depth (km, positive down)", "4", 4),
        ("Depth (error);Depth (km)", "1;4", 4),
        ("Depth (± km)", "1", None),
    ],
    "time_s": [
        ("Time (+09:00)", "2019-02-01 21:00:00", NOON_S),
        ("Time (UTC−3:30)", "2019-02-01 08:30:00", NOON_S),
        ("Time (ISO 8601)", "2019-02-01 12:00:00", NOON_S),
        ("Time (yyyy-mm-ddThh:mm:ss.sssZ)", "2019-02-01T12:00:00", NOON_S),
        ("Date (mm.dd.yyyy);Time (hh:mm:ss UTC)", "02.01.2019;12:00:00", NOON_S),
        ("Date (dd/mm/yy);Time (GMT)", "01/02/19;12:00:00", NOON_S),
    ],
}


@pytest.mark.parametrize(
    ("field", "heading", "cell", "value"),
    [(field, *case) for field, cases in CASES.items() for case in cases],
)
def test_a_qualifier_is_read(field, heading, cell, value):
    assert getattr(event_with(field, heading, cell).origin, field) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(
    ("field", "heading", "cell"),
    [
        ("longitude_deg", "Lon (W)", "-6.15"),
        ("longitude_deg", "Lon (rad)", "0.1"),
        ("longitude_deg", "Lon (S)", "6"),
        ("latitude_deg", "Lat (ddmm.mm)", "53.30"),
        ("depth_km", "Depth (m)", "8,200"),
        ("depth_km", "Depth (fathoms)", "6"),
        ("depth_km", "Depth (0.1 km)", "60"),
        ("depth_km", "Depth (km or m)", "6"),
        *(
            ("time_s", f"Time ({zone})", "2019-02-01 12:00:00")
            for zone in ("Beijing", "jst", "SST", "LT", "GPS", "UTC+5.5")
        ),
    ],
)
def test_a_qualifier_in_doubt_is_refused_by_name(field, heading, cell):
    with pytest.raises(InputError) as refusal:
        event_with(field, heading, cell)
    assert repr(heading) in str(refusal.value)


def test_a_scaled_magnitude_is_left_out(caplog):
    assert event_with("sizes", "ML (x10);Mw (GCMT);Ks (error)", "45;4.6;0.2").magnitudes == {
        "Mw": 4.6
    }
    assert "'ML (x10)' has a factor" in caplog.text
