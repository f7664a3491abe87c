"""What a calibration says of each station, and why it says nothing of some."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from codakc.calibration.energy_class.curves import Departure
from codakc.calibration.energy_class.model import StationTerm
from codakc.fitting.energy_class.data.readings import Readings
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.settings import OPTIONS

# In class units. A term known worse than this would be no better than a guess.
MOST_ERROR = 0.4
# With this share of wild records, a station has probably had two gains.
MOST_WILD_SHARE = 0.3


@dataclass(frozen=True, kw_only=True)
class StationFit:
    """A station has a ``term``, or ``left_out`` says why not. ``wild`` records had no weight."""

    code: str
    number: int | None = None
    records: int = 0
    wild: int = 0
    term: StationTerm | None = None
    left_out: str | None = None


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What a fit found for one station, in lg amplitude."""

    lg_site: float
    lg_error: float
    lg_own_error: float
    records: int
    wild: int
    lg_ratio: float | None
    departure: Departure | None
    path: tuple[float, ...] | None = None


def station_fit(
    readings: Readings, number: int, found: Estimate, class_per_lg: float
) -> StationFit:
    """A term, unless it is beyond belief."""
    site = readings.sites[number]
    fit = StationFit(
        code=readings.code(number), number=number, records=found.records, wild=found.wild
    )
    delta_st = 0.0 - CLASS_PER_LG_AMPLITUDE * found.lg_site
    error = CLASS_PER_LG_AMPLITUDE * found.lg_error
    if abs(delta_st) > OPTIONS["delta_st"].limits[1]:
        cause = f"δst would be {delta_st:+.1f}, more than any site explains; check its response"
        return replace(fit, left_out=cause)
    if error > MOST_ERROR:
        return replace(fit, left_out="its records disagree too much to give a term")
    term = StationTerm(
        codes=(site.station,),
        network=site.network,
        latitude_deg=site.latitude_deg,
        longitude_deg=site.longitude_deg,
        scale=readings.scale_name,
        delta_st=delta_st,
        delta_st_error=error,
        added_sigma=CLASS_PER_LG_AMPLITUDE * found.lg_own_error,
        delta_comp=None if found.lg_ratio is None else -class_per_lg * found.lg_ratio,
        departure=found.departure,
        path_at_nodes=found.path,
        usual_rises=readings.habits[site].rises if site in readings.habits else (),
    )
    return replace(fit, term=term)


def never_measured(
    readings: Readings, rejected: Mapping[str, Counter[str]]
) -> Iterator[StationFit]:
    """The stations whose every record was rejected."""
    measured = {readings.code(number) for number in range(len(readings.sites))}
    for code, reasons in rejected.items():
        if code not in measured:
            yield StationFit(code=code, left_out=f"no clean coda ({listed(reasons)})")


def with_rejections(station: StationFit, rejected: Mapping[str, Counter[str]]) -> StationFit:
    """A station that is left out may lack records only because they were rejected."""
    if station.left_out and (reasons := rejected.get(station.code)):
        return replace(station, left_out=f"{station.left_out} (rejected: {listed(reasons)})")
    return station


def station_warnings(stations: list[StationFit]) -> Iterator[str]:
    """One line for each reason, with its stations."""
    by_reason: dict[str, list[str]] = {}
    for station in stations:
        if station.left_out:
            by_reason.setdefault(station.left_out, []).append(station.code)
        elif station.wild >= max(3, MOST_WILD_SHARE * station.records):
            yield (
                f"{station.wild} of {station.records} records of {station.code} do not fit its "
                "term; has its gain changed?"
            )
    for reason, codes in by_reason.items():
        yield f"no term for {', '.join(codes)}: {reason}"


def listed(counts: Mapping[str, int]) -> str:
    """Like ``12 low_snr, 3 gap``."""
    return ", ".join(f"{count} {name}" for name, count in Counter(counts).most_common())
