"""An echo or a slow decay in every record of a station."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Picks, Settings, load_calibration, measure_record
from codakc.calibration.energy_class.writer import calibration_text
from codakc.fitting.energy_class.data.envelopes import Gatherer
from codakc.fitting.energy_class.data.gathering import gather, stand_in
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.fitting.energy_class.provenance import assemble
from codakc.readers.catalogue.events import Event
from testbed.mixing import DEVELOPMENT, RESERVED, add_earthquake
from testbed.records import read_event, vertical, with_counts, with_segments
from tests.support.synthetic import ORIGIN, S_S, SITE, coda_rms_m_s, tone_record

ODD, OTHERS = "MPM", ("CCA", "DTP", "DAW", "WBS")
FITTED, TESTED = DEVELOPMENT + RESERVED[:3], RESERVED[3:]


def with_echo(record, origin, gain=0.3):
    return add_earthquake(record, origin, record, origin, 30.0, gain)


def event_of(data, name, change):
    origin, records = read_event(data / "ridgecrest-2019", name)
    chosen = [replace(records[at], channels=(vertical(records[at]),)) for at in (ODD, *OTHERS)]
    return origin, [change(chosen[0], origin), *chosen[1:]]


def fitted_to(changed, tmp_path):
    events = [Event(name, origin) for name, (origin, _) in changed.items()]

    def read(gatherer):
        return [gatherer.harvest(event, changed[event.id][1]) for event in events]

    first = Gatherer(stand_in({"power": (0.8, 1.8)}), Settings())
    fit = fit_scale(gather(events, first, read)["power"], Choices())
    file = tmp_path / "fit.json"
    file.write_text(calibration_text(assemble({"power": fit}, Choices(), Settings())))
    return load_calibration(file)


@pytest.fixture(scope="module")
def calibration(data, tmp_path_factory):
    changed = {name: event_of(data, name, with_echo) for name in FITTED}
    return fitted_to(changed, tmp_path_factory.mktemp("echo"))


def test_an_echo_that_most_events_show_is_no_flaw(data, calibration):
    for name in TESTED:
        origin, records = event_of(data, name, with_echo)
        odd, *others = (measure_record(each, origin, calibration, Settings()) for each in records)
        # The echo comes at 35 s.
        assert odd.window_s[1] > 60
        assert odd.kc == pytest.approx(np.median([each.kc for each in others]), abs=0.2)


def test_a_larger_arrival_at_the_time_of_the_echo_is_still_caught(data, calibration):
    assert [term.codes for term in calibration.stations if term.usual_rises] == [(ODD,)]
    for name in TESTED:
        origin, (record, *_) = event_of(data, name, lambda *given: with_echo(*given, gain=3.0))
        result = measure_record(record, origin, calibration, Settings())
        assert "other_event" in [flaw.reason.value for flaw in result.flaws]
        assert not result.used or result.window_s[1] < 45


def in_a_shield(number):
    """An event at three stations, with power that falls as 1 / t and is not absorbed."""

    def slower(lapse_s, counts):
        lapse_s = lapse_s.clip(S_S)
        return counts * (lapse_s / 100) ** -0.5 / coda_rms_m_s(lapse_s, 1.0)

    def later(segment):
        return [replace(segment, start_time_s=segment.start_time_s + 1e4 * number)]

    records = []
    for code in ("AAA", "BBB", "CCC"):
        record = tone_record(1e-7 * 2**number, site=replace(SITE, station=code), rate_hz=40.0)
        record = with_segments(with_counts(record, ORIGIN, slower), later)
        records.append(replace(record, picks=Picks(None, None)))
    return replace(ORIGIN, time_s=ORIGIN.time_s + 1e4 * number), records


def test_a_network_whose_coda_decays_slowly_is_calibrated(tmp_path, kamchatka):
    origin, (record, *_) = in_a_shield(5)
    assert measure_record(record, origin, kamchatka, Settings()).reason.value == "not_coda_decay"
    calibration = fitted_to({str(number): in_a_shield(number) for number in range(5)}, tmp_path)
    result = measure_record(record, origin, calibration, Settings())
    # The rms of 1 / t power from 100 to 130 s, over its value at 100 s.
    assert result.ac100 == pytest.approx(32e-7 * np.sqrt(np.log(1.3) / 0.3), rel=0.05)
