"""Picks that must not move a window, and the types of events."""

import pytest
from obspy.core.event import Arrival, Pick, WaveformStreamID

from codakc import Picks
from codakc.kernel.signal.traveltime import credible_picks, model_times_s
from codakc.readers.catalogue.formats import read_events
from tests.support.archives import assert_same, classes

# The first arrivals in iasp91.
MODEL_S = {("CLZ", "P"): 44.1, ("CLZ", "S"): 78.3, ("BUG", "P"): 17.1, ("FUR", "P"): 64.5}


def add_pick(sample, station, phase, error_s, weight):
    time = sample.origin.time + MODEL_S[station, phase] + error_s
    pick = Pick(time=time, phase_hint=phase, waveform_id=WaveformStreamID("GR", station))
    sample.event.picks.append(pick)
    sample.origin.arrivals.append(
        Arrival(pick_id=pick.resource_id, phase=phase, time_weight=weight)
    )


@pytest.mark.parametrize("kind", ["QUAKEML", "SC3ML"])
def test_an_arrival_without_weight_is_ignored(sample, clean, caplog, kind):
    add_pick(sample, "CLZ", "P", -10, weight=0)
    add_pick(sample, "FUR", "P", -3, weight=0)
    assert_same(sample.measure(events=sample.events_file(kind)), clean)
    assert "picks" not in caplog.text


def test_scml_can_say_that_the_time_is_not_used(sample):
    add_pick(sample, "CLZ", "P", -3, weight=0.25)
    text = sample.events_file("SC3ML").read_text()
    assert "GR.CLZ" in read_events(sample.write("used", text))[0].picks
    text = text.replace("<timeUsed>true</timeUsed>", "")
    text = text.replace("<weight>0.25<", "<timeUsed>false</timeUsed><weight>0.25<")
    assert "GR.CLZ" not in read_events(sample.write("unused", text))[0].picks


@pytest.mark.parametrize(
    "errors",
    [
        [("CLZ", "P", -10)],
        [("CLZ", "P", 10)],
        [("CLZ", "P", -30), ("FUR", "P", -30)],
        [("BUG", "P", 86400)],
        [("CLZ", "S", 45)],
        [("CLZ", "S", -25)],
    ],
    ids=str,
)
def test_a_pick_far_from_the_model_is_ignored(sample, clean, caplog, errors):
    for error in errors:
        add_pick(sample, *error, weight=1)
    assert_same(sample.measure(), clean)
    assert f"GR.{errors[0][0]} has picks far from the model" in caplog.text


def test_a_pick_near_the_model_counts_whatever_its_weight(sample, clean):
    add_pick(sample, "CLZ", "P", -3, weight=0.1)
    assert classes(sample.measure())["GR.CLZ..HHZ"][1] < classes(clean)["GR.CLZ..HHZ"][1] - 3


@pytest.mark.parametrize("distance_km", [5, 50, 300, 800])
def test_pg_and_lg_are_credible_but_not_from_a_deep_source(distance_km):
    crustal = Picks(distance_km / 6.0 + 0.5, distance_km / 3.4 + 1)
    assert credible_picks(crustal, 0, distance_km, 5) == crustal
    p_s, s_s = model_times_s(distance_km, 400)
    assert credible_picks(Picks(1.2 * p_s, 1.2 * s_s), 0, distance_km, 400) == Picks()


@pytest.mark.parametrize("kind", ["QUAKEML", "SC3ML"])
@pytest.mark.parametrize("name", ["quarry blast", "not existing", "duplicate", "tremor pulse"])
def test_event_types_in_xml(sample, kind, name):
    sample.event.event_type = "landslide"
    text = sample.events_file(kind).read_text().replace("landslide", name)
    (event,) = read_events(sample.write("typed", text))
    assert (event.type, event.is_real) == (name, name in ("quarry blast", "tremor pulse"))


@pytest.mark.parametrize(
    ("headings", "cells", "name"),
    [
        ("EventType", "Not_Existing", "not existing"),
        ("type", "quarry blast", "quarry blast"),
        ("etype", "qb", "quarry blast"),
        ("Тип события", "Взрыв", "explosion"),
        ("Type,Type", "ML,kn", "nuclear explosion"),
        ("type", "Mw", ""),
    ],
)
def test_event_types_in_tables(sample, headings, cells, name):
    text = f"time,lat,lon,{headings}\n2019-07-26T01:02:03,1,2,{cells}\n"
    assert read_events(sample.write("t.csv", text))[0].type == name
