import json

import pytest

from codakc.calibration.spectrum.files import calibration_text, read_calibration
from codakc.errors import InputError
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.moments import catalogue_moments, read_moments

NEW_YEAR_S = 1_577_836_800
EVENTS = [
    Event("smi:local/a", Origin(NEW_YEAR_S, 50, 160, 10), magnitudes={"ML": 4.1}),
    Event("smi:local/b", Origin(NEW_YEAR_S + 100, 50, 160, 10), magnitudes={"Mw(coda)": 4.0}),
    Event("smi:local/c", Origin(NEW_YEAR_S + 105, 50, 160, 10)),
]


def test_a_stored_calibration_measures_the_same(calibration, archive, tmp_path):
    path = tmp_path / "spectra.json"
    path.write_text(calibration_text(calibration), encoding="utf-16")
    stored = read_calibration(path)
    assert any(each.decay.typecurves for each in stored.bands)
    assert calibration_text(stored) == calibration_text(calibration)
    before, after = (measure_spectrum(archive[0], each) for each in (calibration, stored))
    assert vars(after.mw) == pytest.approx(vars(before.mw), abs=1e-3)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["format"], "codakc calibration", "not a .codakc spectral calibration"),
        (["version"], 3, "newer codakc"),
        (["bands"], [], "bands must list"),
        (["bands", 0, "band_hz"], [1, 7], "not one of the bands"),
        (["bands", 1, "transfer"], None, r"bands\[1\].transfer is missing"),
        (["bands", 1, "transfer"], 400, r"bands\[1\].transfer must be"),
        (["bands", 1, "trasnfer"], 20, "unknown field 'trasnfer'"),
        (["bands", 1, "sites", "XX.S01..Z"], "high", "must be a number"),
        (["bands", 1, "path", "kind"], "grid", "of the kind 'grid'"),
        (["bands", 1, "path", "knots_km"], [9, 3], "rising knots_km"),
        (["bands", -1, "departure", "values"], [0], "as many values"),
        (["bands", -1, "typecurves", 0, "cluster"], 7, "not the number of a cluster"),
        (["population", "stress_spread"], 0, "must be at least"),
        (["tie"], "guess", "must be moments or physics"),
        (["depth", "model", "s_velocities_km_s", 0], 0, "from 0.1 to 10"),
        (["depth", "mw_errors"], [0.1], "as many"),
        (["depths_km"], [9, 3], "the least value and the greatest"),
    ],
)
def test_a_damaged_calibration_names_the_field(calibration, tmp_path, place, value, message):
    parent = document = json.loads(calibration_text(calibration))
    for key in place[:-1]:
        parent = parent[key]
    parent[place[-1]] = value
    path = tmp_path / "spectra.json"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        read_calibration(path)


def moments(tmp_path, text):
    path = tmp_path / "moments.csv"
    path.write_text(text)
    return read_moments(path, EVENTS)


@pytest.mark.parametrize(
    "text",
    [
        "event,mw\nsmi:local/a,4.0\n",
        "ID;Mw\na;4,0\nb;\nelsewhere;5,0\n",
        "event,m0\na,1.259e15\n",
        "event,M0 (dyne-cm)\na,1.259e22\n",
        "time,mw\n2020-01-01 00:00:03.5,4.0\n",
    ],
)
def test_moments_by_id_or_time_and_in_either_unit(tmp_path, text):
    assert moments(tmp_path, text) == {"smi:local/a": pytest.approx(4.0, abs=1e-3)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("event,m0\na,1.259e22\n", "line 2: Mw 8.7 cannot be right.*dyne"),
        ("event,m0\nc,15.1\n", "cannot be right"),
        ("event,m0\na,-1e15\n", "not positive"),
        ("event,mw\na,4.0\na,4.2\n", "line 3: a second moment"),
        ("time,mw\n2020-01-01 00:01:42,4.0\n", "fits both"),
        ("event,ml\na,4.0\n", "no column for mw or m0"),
        ("event,mw\nelsewhere,4.0\n", "no moment for any event"),
    ],
)
def test_doubtful_moments_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        moments(tmp_path, text)


def test_neither_ml_nor_our_own_mw_is_a_tie():
    with pytest.raises(InputError, match=r"--moments.*--tie physics"):
        catalogue_moments(EVENTS)
