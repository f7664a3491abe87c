"""What a calibration rests on, in figures: for the terminal, the file and the report."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from codakc.calibration.spectrum.model import Tie
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.fitting.spectrum.fit import Fitted
from codakc.fitting.spectrum.ratios import PathFit
from codakc.fitting.spectrum.tomography.fit import ValidatedFit
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.results import EventSpectrum, Limit
from codakc.kernel.spectrum.stations import station_scatter
from codakc.textfiles import printable
from codakc.version import __version__

ROW = "{:<13} {:>7} {:>6} {:>11} {:>10} {:>9} {:>8} {:>5} {:>17}"


@dataclass(frozen=True)
class BandSummary:
    band: Band
    records: int
    sites: int
    typecurves: int
    longest_s: float
    transfer: float
    scatter: float
    path: str
    held_out: str


def band_summaries(fitted: Fitted) -> list[BandSummary]:
    return [
        BandSummary(
            model.band,
            len(levels.values),
            len(model.sites),
            len(model.decay.typecurves),
            model.decay.longest_s,
            model.transfer,
            float(scatter),
            "2d" if isinstance(model.path, MappedPath) else "1d",
            _held_out(fitted.survey.path_fits[model.band]),
        )
        for model, levels, scatter in zip(
            fitted.calibration.bands, fitted.levels, station_scatter(fitted.spectra), strict=True
        )
    ]


def _held_out(fit: PathFit) -> str:
    """The scatter of events that the path was not fitted to, without a map of Q and with it."""
    tried = isinstance(fit, ValidatedFit) and f"{fit.plain_scatter:.3f}, {fit.mapped_scatter:.3f}"
    return tried or "-"


def yield_lines(fitted: Fitted) -> list[str]:
    """A sentence for each test site."""
    sentences = []
    for site in fitted.calibration.yield_sites:
        line, place = site.lines[0], site.cluster
        least_kt, greatest_kt = (10 ** line.lg_yield(end) for end in (line.least, line.greatest))
        sentences.append(
            f"Test site at {place.latitude_deg:.2f}, {place.longitude_deg:.2f}: yields of "
            f"{least_kt:.3g} to {greatest_kt:.3g} kt from {line.low_hz:g}-{line.high_hz:g} Hz, "
            f"within a factor of {10 ** line.half_width(line.pivot, 0.0):.1f} at best (95 %)."
        )
    return sentences


def ties(fitted: Fitted) -> list[tuple[str, float, float]]:
    """ID, known Mw and coda Mw of the events that have both."""
    known = fitted.known_mw
    return [(e.id, known[e.id], e.mw.value) for e in fitted.spectra if e.mw and e.id in known]


def tie_rms(fitted: Fitted) -> float | None:
    squares = [(coda - known) ** 2 for _, known, coda in ties(fitted)]
    return float(np.sqrt(np.mean(squares))) if squares else None


def refused(fitted: Fitted) -> list[EventSpectrum]:
    """The events that lack an Mw for a reason of their own."""
    return [e for e in fitted.spectra if e.mw is None and e.reason is not Limit.NO_MOMENT_TIE]


def lost_records(fitted: Fitted) -> list[tuple[str, int]]:
    """How many records each reason cost."""
    reasons = (station.reason for event in fitted.spectra for station in event.stations)
    return Counter(reason.value for reason in reasons if reason).most_common()


def provenance(fitted: Fitted) -> dict[str, Any]:
    tied = ties(fitted) if fitted.calibration.tie is Tie.MOMENTS else []
    return {
        "codakc": __version__,
        "events": len(fitted.spectra) - len(refused(fitted)),
        "records": sum(len(event.used_stations) for event in fitted.spectra),
        "tied_to_mw": {name: known for name, known, _ in tied},
        "bands_left_out": {str(band): why for band, why in sorted(fitted.survey.dropped.items())},
        "sites_left_out": fitted.survey.sites_left_out,
    }


def summary_lines(fitted: Fitted) -> list[str]:
    lines = [
        ROW.format(
            "band",
            "records",
            "sites",
            "typecurves",
            "coda, s",
            "transfer",
            "scatter",
            "path",
            "held out: 1d, 2d",
        )
    ]
    lines += [
        ROW.format(
            str(each.band),
            each.records,
            each.sites,
            each.typecurves,
            f"{each.longest_s:.0f}",
            f"{each.transfer:.2f}",
            f"{each.scatter:.3f}" if np.isfinite(each.scatter) else "-",
            each.path,
            each.held_out,
        )
        for each in band_summaries(fitted)
    ]
    lines += [
        f"{band!s:<13} left out: {why}" for band, why in sorted(fitted.survey.dropped.items())
    ]
    lines += ["", *(f"{e.id} has no Mw: {e.detail}" for e in refused(fitted))]
    if lost := lost_records(fitted):
        lines.append(f"Records not used: {', '.join(f'{count} {why}' for why, count in lost)}.")
    lines += [_level_line(fitted), *yield_lines(fitted)]
    return [printable(line) for line in lines]


def _level_line(fitted: Fitted) -> str:
    if fitted.calibration.tie is Tie.NONE:
        return "No moment is known, so the spectra are relative and events get no Mw."
    smallest, largest = fitted.calibration.mw_range
    rms = tie_rms(fitted)
    against = (
        [] if rms is None else [f"{len(ties(fitted))} known moment(s) within {rms:.3f} rms in Mw"]
    )
    physics = ["physics"] if fitted.calibration.tie is Tie.PHYSICS else []
    apparent = " There are too few earthquakes, so every result is apparent."
    return (
        f"{provenance(fitted)['events']} events of Mw {smallest:.1f} to {largest:.1f}, tied to "
        f"{'; that matches '.join(physics + against)}."
        f"{apparent if fitted.calibration.is_apparent else ''}"
    )
