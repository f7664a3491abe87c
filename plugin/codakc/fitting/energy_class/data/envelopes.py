"""Read an archive's envelopes through the kernel, so that all its quality checks apply."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.archive.archive import Archive
from codakc.archive.measurers import Measurer
from codakc.arrays import Floats
from codakc.calibration.energy_class.model import SAME_SITE_KM, Calibration
from codakc.fitting.energy_class.data.earthquakes import distinct_sources
from codakc.fitting.energy_class.data.habits import Look
from codakc.fitting.energy_class.data.readings import Readings, Source
from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.energy_class.scales.blocks import block_edges_s
from codakc.kernel.quality.decay import FLAT
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Record, Site, Span
from codakc.kernel.signal.traveltime import find_onsets
from codakc.readers.catalogue.events import Event
from codakc.settings import Settings


@dataclass(frozen=True, eq=False)
class Measured:
    """One record's clean coda: a row of lg amplitudes for each component, verticals first."""

    site: Site
    p_s: float
    s_s: float
    window_s: Span
    verticals: int
    lg_amplitudes: Floats


@dataclass(frozen=True)
class Harvest:
    """What one event gave on one scale. ``rejected`` pairs station codes with reasons."""

    measured: tuple[Measured, ...]
    rejected: tuple[tuple[str, str], ...]
    looks: tuple[Look, ...] = ()


@dataclass(frozen=True)
class Gatherer:
    """Measures an event on some scales; can be sent to another process."""

    calibration: Calibration
    settings: Settings

    def __call__(self, archive: Archive, event: Event) -> dict[str, Harvest]:
        first = "power" if "power" in self.calibration.scales else "peak"
        return self.harvest(event, self._measurer(first).records(archive, event))

    def harvest(self, event: Event, records: list[Record]) -> dict[str, Harvest]:
        return {name: self._harvest(name, event, records) for name in self.calibration.scales}

    def _measurer(self, method: str) -> Measurer:
        return Measurer(self.calibration, replace(self.settings, method=method, window="full"))

    def _harvest(self, scale_name: str, event: Event, records: list[Record]) -> Harvest:
        method = "power" if scale_name == "power" else "peak3c"
        best = _best_of_stations(self._measurer(method).measure(event, records).stations)
        if method == "peak3c":
            # One bad or absent component need not cost the station its record.
            again = [
                each for each in records if each.station in best and not _clean(best[each.station])
            ]
            best |= _best_of_stations(self._measurer("peak").measure(event, again).stations)
        return Harvest(
            tuple(
                _measured(each, event, self.calibration, scale_name)
                for each in best.values()
                if _clean(each)
            ),
            tuple(
                (station, each.reason.value)
                for station, each in best.items()
                if each.reason and not _clean(each)
            ),
            tuple(
                Look(each.site, each.rises.until_s, each.rises.found, FLAT in (each.detail or ""))
                for each in best.values()
                if each.site and each.rises
            ),
        )


@dataclass(frozen=True, eq=False)
class Gathered:
    """One scale's readings, and for each station how often each reason rejected its record."""

    readings: Readings
    rejected: Mapping[str, Counter[str]]

    @property
    def reasons(self) -> dict[str, int]:
        """How many records each reason rejected, the commonest first."""
        totals: Counter[str] = sum(self.rejected.values(), Counter())
        return dict(sorted(totals.items(), key=lambda entry: (-entry[1], entry[0])))


def collect(
    events: Sequence[Event], harvests: Iterable[Mapping[str, Harvest]]
) -> dict[str, Gathered]:
    """Each scale's readings, in an order that does not depend on the catalogue's."""
    found = list(harvests)
    counts = [sum(len(each.measured) for each in harvest.values()) for harvest in found]
    kept = distinct_sources(events, counts)
    sources = tuple(kept.values())
    return {
        name: _gathered(name, sources, [found[number][name] for number in kept])
        for name in (found[0] if kept else ())
    }


def _gathered(scale_name: str, sources: Sequence[Source], harvests: Sequence[Harvest]) -> Gathered:
    records = [(event, each) for event, one in enumerate(harvests) for each in one.measured]
    sites, numbers = _number_sites(each.site for _, each in records)
    rejected: dict[str, Counter[str]] = {}
    for harvest in harvests:
        for station, reason in harvest.rejected:
            rejected.setdefault(station, Counter())[reason] += 1

    counts = np.array([len(each.lg_amplitudes) for _, each in records], dtype=int)
    rows = [(each, row) for _, each in records for row in range(len(each.lg_amplitudes))]
    sizes = np.array([each.lg_amplitudes.shape[1] for each, _ in rows], dtype=int)
    envelope = np.repeat(np.arange(len(rows)), sizes)
    places = np.arange(len(envelope)) - (np.cumsum(sizes) - sizes)[envelope]
    firsts_s, lasts_s = np.array([each.window_s for each, _ in rows]).reshape(-1, 2).T
    lengths_s = ((lasts_s - firsts_s) / sizes)[envelope]
    starts_s = firsts_s[envelope] + places * lengths_s
    readings = Readings(
        scale_name=scale_name,
        sources=sources,
        sites=sites,
        event=np.array([event for event, _ in records], dtype=int).repeat(counts),
        station=np.array([numbers[each.site] for _, each in records], dtype=int).repeat(counts),
        vertical=np.array([row < each.verticals for each, row in rows], dtype=bool),
        p_s=np.array([each.p_s for each, _ in rows]),
        s_s=np.array([each.s_s for each, _ in rows]),
        envelope=envelope,
        starts_s=starts_s,
        ends_s=starts_s + lengths_s,
        lg_amplitudes=np.concatenate([[], *(each.lg_amplitudes.ravel() for _, each in records)]),
    )
    return Gathered(readings, dict(sorted(rejected.items())))


def _number_sites(seen: Iterable[Site]) -> tuple[tuple[Site, ...], dict[Site, int]]:
    """A code that has moved far is two stations, as it is for a calibration file."""
    sites: list[Site] = []
    numbers = {}
    for site in sorted(set(seen), key=lambda site: tuple(vars(site).values())):
        same = (number for number, known in enumerate(sites) if _same_place(known, site))
        numbers[site] = next(same, len(sites))
        if numbers[site] == len(sites):
            sites.append(site)
    return tuple(sites), numbers


def _same_place(one: Site, other: Site) -> bool:
    return (one.network, one.station) == (other.network, other.station) and (
        distance_km(one.latitude_deg, one.longitude_deg, other.latitude_deg, other.longitude_deg)
    ) <= SAME_SITE_KM


def _clean(result: StationResult) -> bool:
    """Without its term a loud site is an outlier; the fit judges that for itself."""
    return result.reason in (None, Reason.OUTLIER)


def _best_of_stations(results: Iterable[StationResult]) -> dict[str, StationResult]:
    best: dict[str, StationResult] = {}
    for result in results:
        if result.station not in best or (_clean(result) and not _clean(best[result.station])):
            best[result.station] = result
    return best


def _measured(result: StationResult, event: Event, calibration: Calibration, name: str) -> Measured:
    origin, site, window_s, reduction = event.origin, result.site, result.window_s, result.reduction
    assert origin and site and window_s and reduction
    onsets = find_onsets(
        event.picks_at(result.station),
        origin.time_s,
        result.distance_km or 0.0,
        origin.depth_km or 0.0,
    )
    curve = calibration.scale(name).curve("", calibration.station_term(site, name))
    edges_s = block_edges_s(window_s)
    reduced = np.array(list(result.block_lg_ac100.values()))
    return Measured(
        site,
        onsets.p_s,
        onsets.s_s,
        window_s,
        reduction.components - reduction.horizontals,
        reduced + curve.lg_amplitude((edges_s[:-1] + edges_s[1:]) / 2),
    )
