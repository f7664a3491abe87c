"""The rules for waiting, on a network whose records come second by second."""

import math

import pytest

from codakc.host.sccoda.data.waiting import Interims, Moment, Need, Watch
from codakc.host.sccoda.options import ModuleOptions

END_S = 400


def needs(dues_s, unpicked=()):
    return [
        Need(
            station=station,
            sensors=(),
            is_picked=station not in unpicked,
            start_time_s=-40,
            least_time_s=due_s,
            due_time_s=due_s,
            end_time_s=END_S,
        )
        for station, due_s in dues_s.items()
    ]


def measurements(watch, stops_s=None, lags_s=None, start_s=30):
    """The time and the stations of each measurement. A stop at minus infinity sends nothing."""
    for now_s in range(start_s, 2 * END_S):
        reached = {
            need.station: min(
                now_s - (lags_s or {}).get(need.station, 0), (stops_s or {}).get(need.station, 1e9)
            )
            for need in watch.needs
        }
        reached = {station: end_s for station, end_s in reached.items() if end_s > -math.inf}
        moment = watch.look(reached, now_s, is_streaming=True)
        if moment is not Moment.NOT_YET:
            watch.note_measured(reached, now_s)
            yield now_s, "".join(sorted(watch.measured))
        if moment is Moment.FINAL:
            return


def watching(dues_s, unpicked=()):
    watch = Watch(ModuleOptions(), Interims())
    watch.expect(needs(dues_s, unpicked))
    return watch


NEAR = {"A": 100, "B": 105, "C": 110, "D": 115, "E": 150}


def test_distant_stations_join_later():
    found = list(measurements(watching(NEAR | {"F": 161, "G": 300})))
    assert found == [(150, "ABCDE"), (161, "ABCDEF"), (300, "ABCDEFG"), (END_S, "ABCDEFG")]


def test_a_costly_product_is_measured_again_when_its_stations_have_doubled():
    watch = Watch(ModuleOptions(), Interims(least_growth=2.0))
    watch.expect(needs(NEAR | dict(zip("FGHIJK", range(200, 320, 20), strict=True))))
    found = [(time_s, len(stations)) for time_s, stations in measurements(watch)]
    assert found == [(150, 5), (280, 10), (END_S, 11)]


@pytest.mark.parametrize(("most", "taken"), [(math.inf, "ABCD"), (4, "ABCD"), (3, "AC")])
def test_an_interim_value_takes_ready_stations_from_near_to_far(most, taken):
    watch = Watch(ModuleOptions(), Interims(most_stations=most))
    watch.expect(needs(NEAR))
    chosen = watch.interim_needs(dict.fromkeys(NEAR, 120))
    assert "".join(need.station for need in chosen) == taken


def test_a_watch_is_idle_only_while_no_data_could_change_its_value():
    watch, reached = watching(NEAR | {"F": 300}), dict.fromkeys("ABCDEF", 150)
    assert not watch.is_idle(reached)
    watch.note_measured(reached | {"B": 60}, 150)
    assert not watch.is_idle(reached | {"B": 60})
    assert not watch.is_idle(reached)
    watch.note_measured(reached, 160)
    assert watch.is_idle(reached)


def test_the_first_class_waits_for_four_stations():
    watch = watching({"A": 100, "B": 200, "C": 250, "D": 280, "E": 290})
    assert next(measurements(watch)) == (280, "ABCD")


@pytest.mark.parametrize("stop_s", [40, -math.inf])
def test_a_silent_station_is_waited_for_once(stop_s):
    watch = watching(NEAR)
    found = measurements(watch, stops_s={"B": stop_s})
    assert next(found) == (150 + 15, "ACDE")
    assert list(found) == [(END_S, "ACDE")]
    watch.expect(needs(NEAR))
    assert next(measurements(watch, stops_s={"B": stop_s}, start_s=170)) == (170, "ACDE")


def test_a_station_that_the_inventory_only_lists_is_not_waited_for():
    watch = watching(NEAR, unpicked="B")
    assert next(measurements(watch, stops_s={"B": -math.inf})) == (150, "ACDE")


def test_a_late_station_joins_when_it_comes():
    found = measurements(watching(NEAR), lags_s={"B": 90})
    assert [next(found), next(found)] == [(165, "ACDE"), (195, "ABCDE")]


def test_two_clocks_that_are_ahead_hurry_nobody():
    assert next(measurements(watching(NEAR), lags_s={"A": -200, "B": -200})) == (150, "ABCDE")
