"""What a calibration rests on, in figures: for the terminal, the file and the report."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from codakc.calibration.spectrum.model import Tie
from codakc.fitting.spectrum.fit import Fitted
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.stations import station_scatter
from codakc.textfiles import printable
from codakc.version import __version__

ROW = "{:<13} {:>7} {:>6} {:>11} {:>10} {:>9} {:>8}"


@dataclass(frozen=True)
class BandSummary:
    band: Band
    records: int
    sites: int
    typecurves: int
    longest_s: float
    transfer: float
    scatter: float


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
        )
        for model, levels, scatter in zip(
            fitted.calibration.bands, fitted.levels, station_scatter(fitted.spectra), strict=True
        )
    ]


def ties(fitted: Fitted) -> list[tuple[str, float, float]]:
    """ID, known Mw and coda Mw of the events that have both."""
    known = fitted.known_mw
    return [(e.id, known[e.id], e.mw.value) for e in fitted.spectra if e.mw and e.id in known]


def tie_rms(fitted: Fitted) -> float | None:
    squares = [(coda - known) ** 2 for _, known, coda in ties(fitted)]
    return float(np.sqrt(np.mean(squares))) if squares else None


def lost_records(fitted: Fitted) -> list[tuple[str, int]]:
    """How many records each reason cost."""
    reasons = (station.reason for event in fitted.spectra for station in event.stations)
    return Counter(reason.value for reason in reasons if reason).most_common()


def provenance(fitted: Fitted) -> dict[str, Any]:
    tied = ties(fitted) if fitted.calibration.tie is Tie.MOMENTS else []
    return {
        "codakc": __version__,
        "events": sum(event.mw is not None for event in fitted.spectra),
        "records": sum(len(event.used_stations) for event in fitted.spectra),
        "tied_to_mw": {name: known for name, known, _ in tied},
        "bands_left_out": {str(band): why for band, why in sorted(fitted.survey.dropped.items())},
        "sites_left_out": fitted.survey.sites_left_out,
    }


def summary_lines(fitted: Fitted) -> list[str]:
    lines = [ROW.format("band", "records", "sites", "typecurves", "coda, s", "transfer", "scatter")]
    lines += [
        ROW.format(
            str(each.band),
            each.records,
            each.sites,
            each.typecurves,
            f"{each.longest_s:.0f}",
            f"{each.transfer:.2f}",
            f"{each.scatter:.3f}" if np.isfinite(each.scatter) else "-",
        )
        for each in band_summaries(fitted)
    ]
    lines += [
        f"{band!s:<13} left out: {why}" for band, why in sorted(fitted.survey.dropped.items())
    ]
    lines += ["", *(f"{e.id} has no Mw: {e.detail}" for e in fitted.spectra if e.mw is None)]
    if lost := lost_records(fitted):
        lines.append(f"Records not used: {', '.join(f'{count} {why}' for why, count in lost)}.")
    smallest, largest = fitted.calibration.mw_range
    rms = tie_rms(fitted)
    against = (
        [] if rms is None else [f"{len(ties(fitted))} known moment(s) within {rms:.3f} rms in Mw"]
    )
    physics = ["physics"] if fitted.calibration.tie is Tie.PHYSICS else []
    lines.append(
        f"{provenance(fitted)['events']} events of Mw {smallest:.1f} to {largest:.1f}, tied to "
        f"{'; that matches '.join(physics + against)}."
    )
    return [printable(line) for line in lines]
