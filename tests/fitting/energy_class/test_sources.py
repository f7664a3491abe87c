from dataclasses import replace

import pytest

from codakc.fitting.energy_class.data.earthquakes import distinct_sources
from codakc.fitting.energy_class.data.envelopes import collect
from codakc.fitting.energy_class.data.readings import TooLittleDataError
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.kernel.signal.records import Origin
from codakc.readers.catalogue.events import Event
from testbed.envelopes import Network


def test_one_earthquake_listed_three_times_is_too_few(caplog):
    network = Network(events=1)
    (event,) = network.catalogue
    events = [replace(event, id=name) for name in "abc"]
    with pytest.raises(TooLittleDataError, match="too few events: 1 of 1"):
        fit_scale(collect(events, network.harvests() * 3)["power"], Choices())
    assert caplog.messages == [
        "2 entries repeat an earthquake and are left out; the first pair is a and b"
    ]


def test_the_entry_with_most_records_stays_and_takes_the_magnitudes_of_all():
    events = [
        Event("later", Origin(20.0, 53.0, 160.0, 10.0)),
        Event("global", Origin(0.0, 53.0, 160.0, 10.0), {}, {"Mww": 5.1, "mb": 4.8}),
        Event("elsewhere", Origin(1.0, 56.0, 163.0, 10.0)),
        Event("regional", Origin(2.0, 53.2, 160.1, 30.0), {}, {"Ks": 12.3, "mb": 5.0}),
        Event("unlocated", None),
    ]
    sources = distinct_sources(events, [5, 4, 5, 6, 0])
    assert list(sources) == [3, 2, 0]
    kept = sources[3]
    assert (kept.energy_class, kept.moment_magnitude, kept.magnitudes["mb"]) == (12.3, 5.1, 5.0)
