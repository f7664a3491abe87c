"""Without a tie to a class, δst = 0 sets the level of every class. Say when it looks wrong."""

from collections.abc import Iterator, Sequence
from statistics import median

from codakc.calibration.energy_class.reader import load_calibration
from codakc.fitting.energy_class.data.readings import Readings
from codakc.fitting.energy_class.terms.entries import StationFit

# In class units. All of Kamchatka's sites lie within 1.1 of each other.
MOST_MIDDLE_GAP = 1.5
# The published terms are rounded to this.
MOST_PUBLISHED_OFFSET = 0.1


def zero_warnings(
    readings: Readings, stations: Sequence[StationFit], *, by_median: bool
) -> Iterator[str]:
    published = load_calibration()
    terms, offsets, on_published_zero = [], [], False
    for station in stations:
        if station.number is None or station.term is None or station.term.delta_st is None:
            continue
        terms.append((station.term.delta_st, station.code))
        old = published.station_term(readings.sites[station.number], readings.scale_name)
        if old and old.delta_st is not None and not old.excluded:
            offsets.append(station.term.delta_st - old.delta_st)
            on_published_zero |= station.term.delta_st == old.delta_st == 0

    loud = max((term for term in terms if term[0] <= 0), default=None)
    quiet = min((term for term in terms if term[0] >= 0), default=None)
    if by_median and loud and quiet and quiet[0] - loud[0] > MOST_MIDDLE_GAP:
        yield (
            f"the class is set midway between {loud[1]} and {quiet[1]}, which differ by "
            f"{quiet[0] - loud[0]:.1f}; check their responses, or give --reference"
        )
    if offsets and not on_published_zero and abs(offset := median(offsets)) > MOST_PUBLISHED_OFFSET:
        yield (
            f"the terms are {offset:+.1f} from Kamchatka's published ones, and so is the class; "
            "--tie K, or a --reference whose published δst is 0, keeps the regional scale"
        )
