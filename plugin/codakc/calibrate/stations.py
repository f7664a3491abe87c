"""What a calibration says of each station, and why it says nothing of some."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from codakc.calibrate.departures import Departures
from codakc.calibrate.levels import Horizontals
from codakc.calibrate.readings import Readings
from codakc.calibration.model import StationTerm
from codakc.kernel.energy_class import CLASS_PER_LG_AMPLITUDE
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


def station_fit(
    readings: Readings,
    number: int,
    lg_site: tuple[float, float],
    counts: tuple[int, int],
    departures: Departures,
    horizontals: Horizontals,
    class_per_lg: float,
) -> StationFit:
    """``lg_site`` is the amplification and its error; ``counts`` are all and wild records."""
    site = readings.sites[number]
    delta_st, error = -CLASS_PER_LG_AMPLITUDE * lg_site[0], CLASS_PER_LG_AMPLITUDE * lg_site[1]
    term, left_out = None, None
    if abs(delta_st) > OPTIONS["delta_st"].limits[1]:
        left_out = f"δst would be {delta_st:+.1f}, more than any site explains; check its response"
    elif error > MOST_ERROR:
        left_out = "its records disagree too much to give a term"
    else:
        lg_ratio = horizontals.own_lg_ratios.get(number)
        term = StationTerm(
            codes=(site.station,),
            network=site.network,
            latitude_deg=site.latitude_deg,
            longitude_deg=site.longitude_deg,
            scale=readings.scale_name,
            delta_st=delta_st,
            delta_st_error=error,
            delta_comp=None if lg_ratio is None else -class_per_lg * lg_ratio,
            departure=departures.shapes.get(number),
        )
    return StationFit(
        code=readings.code(number),
        number=number,
        records=counts[0],
        wild=counts[1],
        term=term,
        left_out=left_out,
    )


def never_measured(
    readings: Readings, rejected: Mapping[str, Counter[str]]
) -> Iterator[StationFit]:
    """The stations whose every record was rejected."""
    measured = {readings.code(number) for number in range(len(readings.sites))}
    for code, reasons in rejected.items():
        if code not in measured:
            yield StationFit(code=code, left_out=f"no clean coda ({listed(reasons)})")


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
