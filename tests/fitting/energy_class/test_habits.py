"""A station of Ridgecrest is given an echo or a slow decay, in every one of its records."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Settings, load_calibration, measure_record
from codakc.calibration.energy_class.writer import calibration_text
from codakc.fitting.energy_class.data.envelopes import Gatherer
from codakc.fitting.energy_class.data.gathering import gather, stand_in
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.fitting.energy_class.provenance import assemble
from codakc.readers.catalogue.events import Event
from testbed.mixing import DEVELOPMENT, RESERVED, add_earthquake
from testbed.records import read_event, vertical, with_counts

ODD, OTHERS = "MPM", ("CCA", "DTP", "DAW", "WBS")
FITTED, TESTED = DEVELOPMENT + RESERVED[:3], RESERVED[3:]


def with_echo(record, origin, gain=0.3):
    return add_earthquake(record, origin, record, origin, 30.0, gain)


def ringing(record, origin):
    """Amplitude falls about as t^-0.5, where it fell as t^-1.8."""
    return with_counts(
        record, origin, lambda t, counts: (counts - counts.mean()) * (t.clip(15, 90) / 15) ** 1.3
    )


def event_of(data, name, change):
    origin, records = read_event(data / "ridgecrest-2019", name)
    chosen = [replace(records[at], channels=(vertical(records[at]),)) for at in (ODD, *OTHERS)]
    return origin, [change(chosen[0], origin), *chosen[1:]]


def calibrated(data, tmp_path, change):
    changed = {name: event_of(data, name, change) for name in FITTED}
    events = [Event(name, origin) for name, (origin, _) in changed.items()]

    def read(gatherer):
        return [gatherer.harvest(event, changed[event.id][1]) for event in events]

    first = Gatherer(stand_in({"power": (0.8, 1.8)}), Settings())
    fit = fit_scale(gather(events, first, read)["power"], Choices())
    file = tmp_path / "fit.json"
    file.write_text(calibration_text(assemble({"power": fit}, Choices(), Settings())))
    return load_calibration(file)


@pytest.mark.parametrize("change", [with_echo, ringing])
def test_what_most_events_show_is_no_flaw(data, tmp_path, change):
    calibration = calibrated(data, tmp_path, change)
    for name in TESTED:
        origin, records = event_of(data, name, change)
        odd, *others = (measure_record(each, origin, calibration, Settings()) for each in records)
        assert odd.used, odd.detail
        assert odd.window_s[1] > 70
        assert odd.kc == pytest.approx(np.median([each.kc for each in others]), abs=0.25)


def test_a_larger_arrival_at_the_time_of_the_echo_is_still_caught(data, tmp_path):
    calibration = calibrated(data, tmp_path, with_echo)
    assert [term.codes for term in calibration.stations if term.usual_rises] == [(ODD,)]
    for name in TESTED:
        origin, (record, *_) = event_of(data, name, lambda *given: with_echo(*given, gain=3.0))
        result = measure_record(record, origin, calibration, Settings())
        assert "other_event" in [flaw.reason.value for flaw in result.flaws]
        assert not result.used or result.window_s[1] < 45
