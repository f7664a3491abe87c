"""``codakc spectra map``."""

import csv
import json
import math

import lxml.html
import pytest
from scipy.io import netcdf_file

from codakc.errors import InputError
from codakc.kernel.signal.records import Origin
from codakc.readers.stress_grid import read_stress_grid
from codakc.simulate.patterns import Pattern
from testbed.commands import codakc
from testbed.regions import planted_stress_drops

PATTERN = Pattern(300.0)


def results(count=80, spread=0.6):
    return [
        {
            "id": each.event,
            "latitude": each.latitude_deg,
            "longitude": each.longitude_deg,
            "stress_drop_mpa": 10**each.lg_mpa,
            "stress_drop_mpa_low": 10 ** (each.lg_mpa - 1.96 * each.lg_error),
            "stress_drop_mpa_high": 10 ** (each.lg_mpa + 1.96 * each.lg_error),
        }
        for each in planted_stress_drops(count, PATTERN, spread, (-20.0, 180.0))
    ]


def saved(folder, events):
    (folder / "results.json").write_text(json.dumps({"format": 1, "events": events}))
    return folder / "results.json"


def test_the_report_comes_with_a_grid_that_holds_the_planted_field(tmp_path):
    events = [*results(), {"id": "small", "stress_drop_mpa": None}]
    run = codakc(
        "spectra", "map", "--results", saved(tmp_path, events), "--report", tmp_path / "m.html"
    )
    assert (run.status, "80 of 81 events" in run.out) == (0, True)
    assert len(lxml.html.parse(tmp_path / "m.html").findall(".//img")) == 1
    with netcdf_file(tmp_path / "m.nc", mmap=False) as grid:
        north, east, values, errors = (
            grid.variables[name][:] for name in ("lat", "lon", "lg_stress_drop", "lg_error")
        )
        mean = grid.mean_lg_stress_drop
    carried = read_stress_grid(tmp_path / "m.nc")
    for row, column in ((len(north) // 2, len(east) // 3), (len(north) // 3, 2 * len(east) // 3)):
        planted = math.log10(3) + 0.6 * PATTERN.at(north[row], east[column])
        assert abs(values[row, column] - planted) < 2.5 * errors[row, column] < 0.6
        origin = Origin(0.0, north[row], (east[column] + 180) % 360 - 180, 5.0)
        assert carried.at(origin) == pytest.approx(
            (values[row, column] - mean, errors[row, column]), abs=1e-5
        )
    assert carried.at(Origin(0.0, 50.0, 10.0, 5.0)) == (0, carried.spread)


def test_csv_gives_the_same_grid_and_an_event_counts_once(tmp_path):
    events = results(20)
    with (tmp_path / "results.csv").open("w") as out:
        rows = csv.DictWriter(out, ["stream", *events[0]])
        rows.writeheader()
        rows.writerows([*events, {"id": events[0]["id"], "stream": "XX.S..BHZ"}])
    codakc("spectra", "map", "--results", saved(tmp_path, events), "-o", tmp_path / "a.nc")
    codakc("spectra", "map", "--results", *tmp_path.glob("results.csv"), "-o", tmp_path / "b.nc")
    codakc("spectra", "map", "--results", *tmp_path.glob("results.*"), "-o", tmp_path / "c.nc")
    assert len({(tmp_path / f"{name}.nc").read_bytes() for name in "abc"}) == 1


def test_page_and_terminal_say_when_there_is_no_structure(tmp_path):
    path = saved(tmp_path, results(40, spread=0.0))
    run = codakc("spectra", "map", "--results", path, "--report", tmp_path / "m.html")
    assert "no spatial structure" in run.out
    assert "no spatial structure" in (tmp_path / "m.html").read_text()


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        (results(2), "needs 3 events with a stress drop, and there are 2"),
        ([{"id": "a", "kc": 10.2}], "is not from spectra measure"),
        ([results(1)[0] | {"latitude": None}], "event 1: it has a stress drop, so latitude"),
        ([results(1)[0] | {"stress_drop_mpa_low": -1}], "must be positive"),
        ([results(1)[0] | {"latitude": 120}], "event 1"),
    ],
)
def test_bad_results_are_refused_by_name_and_nothing_is_written(tmp_path, events, cause):
    path = saved(tmp_path, events)
    run = codakc("spectra", "map", "--results", path, "--report", tmp_path / "m.html")
    assert (run.status, cause in run.err, list(tmp_path.iterdir())) == (2, True, [path])


def test_a_cut_grid_or_another_file_is_refused(tmp_path):
    path = saved(tmp_path, results(5))
    codakc("spectra", "map", "--results", path, "-o", tmp_path / "m.nc")
    (tmp_path / "m.nc").write_bytes((tmp_path / "m.nc").read_bytes()[:3000])
    for wrong in (path, tmp_path / "m.nc"):
        with pytest.raises(InputError, match="not a grid as spectra map writes it"):
            read_stress_grid(wrong)
