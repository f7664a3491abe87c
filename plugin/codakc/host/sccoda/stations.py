"""Which stations an origin is measured at, and how."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from codakc.host.datamodel.events import Arrival, Solution
from codakc.host.datamodel.network import Network
from codakc.host.sccoda.options import ModuleOptions
from codakc.kernel.energy_class.event import INSTRUMENT_ORDER, preference
from codakc.kernel.signal.records import Record


@dataclass(frozen=True)
class Candidate:
    """A station with its sensors, best first. One without an arrival is a witness."""

    station: str
    sensors: tuple[Record, ...]
    arrival: Arrival | None


def candidates(solution: Solution, network: Network, options: ModuleOptions) -> list[Candidate]:
    """The picked stations, and the nearest others, without which a few could escape the vote."""
    arrivals = solution.first_p_arrivals(options.least_arrival_weight)
    if not arrivals:
        return []
    picked = [_candidate(each, solution, network, arrivals[each]) for each in sorted(arrivals)]
    witnesses = _witnesses(solution, network, arrivals)
    return [*picked, *islice(witnesses, int(options.max_witnesses))]


def _witnesses(
    solution: Solution, network: Network, arrivals: Mapping[str, Arrival]
) -> Iterator[Candidate]:
    for station in network.nearest_first(solution.origin):
        if station not in arrivals:
            witness = _candidate(station, solution, network, None)
            if witness.sensors:
                yield witness


def _candidate(
    station: str, solution: Solution, network: Network, arrival: Arrival | None
) -> Candidate:
    picks = solution.picks_at(station)
    sensors = [
        replace(sensor, picks=picks)
        for sensor in network.sensors_at(station, solution.origin.time_s)
        if sensor.site is not None and _is_usable(sensor, arrival)
    ]
    return Candidate(station, tuple(sorted(sensors, key=preference)), arrival)


def _is_usable(sensor: Record, arrival: Arrival | None) -> bool:
    location, code = sensor.sensor.split(".")[-2:]
    is_seismic = len(code) == 2 and code[1] in INSTRUMENT_ORDER
    if arrival is None:
        return is_seismic
    # scmag takes an amplitude only at the location code of its pick.
    picked_location, picked_channel = arrival.stream.split(".")[-2:]
    return location == picked_location and (is_seismic or picked_channel.startswith(code))
