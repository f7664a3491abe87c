"""Spectra on every multi-event set, with default settings and every event held out.

    python -m benchmarks.scorecard_spectra $CODAKC_DATA

The odd events are measured with a calibration from the even ones, and the reverse. In a set that
is too small to halve, each event is left out in turn.
"""

import csv
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

from codakc.calibration.spectrum.model import Tie
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.spectrum.event import measure_spectrum
from testbed.spectra import cut_off, followed, read_set

SETS = ("ridgecrest-2019", "bohemia-2018", "romania-crust", "germany-grsn", "dprk-tests")
LEAST_TO_HALVE = 12
DELAY_S, CUT_S, HARMLESS_MW = 20, 60, 0.1
NONE = "–"


def spectra_lines(data):
    """The Markdown table, with a column for each set."""
    columns = [_column(Path(data) / name) for name in SETS]
    lines = [["", *SETS], ["---"] * (len(SETS) + 1)]
    lines += [[row, *(each.get(row, NONE) for each in columns)] for row in columns[0]]
    return [f"| {' | '.join(cells)} |" for cells in lines]


def _column(folder):
    events, known = read_set(folder)
    folds = 2 if len(events) >= LEAST_TO_HALVE else len(events)

    def crossed(tie):
        parts = [[e for n, e in enumerate(events) if n % folds != fold] for fold in range(folds)]
        fits = [calibrate(part, known, tie=tie).calibration for part in parts]
        used = [fits[number % folds] for number in range(len(events))]
        return used, list(map(measure_spectrum, events, used))

    used, results = crossed(Tie.MOMENTS if known else Tie.PHYSICS)
    stations = [station for result in results for station in result.stations]
    counts = Counter(station.reason for station in stations)
    percent = {why: round(100 * counts[why] / len(stations)) for why in (None, Reason.OTHER_EVENT)}
    bands = sorted(set.intersection(*({model.band for model in each.bands} for each in used)))
    column = {
        "Tied to": "moments" if known else "physics",
        "Events with an Mw": f"{sum(each.mw is not None for each in results)} of {len(events)}",
        "Records used": f"{percent[None]} % of {len(stations)}",
        "Records lost to `other_event`": f"{percent[Reason.OTHER_EVENT]} %",
        "Bands kept": f"{len(bands)}, {bands[0].low_hz:g}–{bands[-1].high_hz:g} Hz",
        "Scatter of station Mw": _station_scatter(results),
    }
    if known:
        column |= _against(known, results, "Mw")
        column |= _against(known, crossed(Tie.PHYSICS)[1], "`--tie physics`")
    if folds == 2:
        column |= _corners(events, used, folder / "published.csv", results)
        column |= _spoiled(events, used, results)
    return column


def _station_scatter(results):
    """About each event's mean, with the outliers counted."""
    groups = [[s.mw for s in each.stations if s.mw is not None] for each in results]
    groups = [np.array(group) for group in groups if len(group) > 1]
    squares = sum(group.var() * len(group) for group in groups)
    return f"{np.sqrt(squares / sum(len(group) - 1 for group in groups)):.3f}" if groups else NONE


def _against(known, results, name):
    pairs = [(each.mw, known[each.id]) for each in results if each.mw and each.id in known]
    misses = np.array([mw.value - true for mw, true in pairs])
    inside = sum(mw.low <= true <= mw.high for mw, true in pairs)
    half_width = np.median([mw.high - mw.value for mw, _ in pairs])
    return {
        f"{name}: misfit, rms (mean)": f"{np.sqrt(np.mean(misses**2)):.3f} ({misses.mean():+.2f})",
        f"{name}: inside the 95 % interval": f"{inside} of {len(pairs)}, ±{half_width:.2f}",
    }


def _corners(events, used, published, results):
    both = [[measure_spectrum(event, each).corner_hz for each in used[:2]] for event in events]
    ratios = np.array([one.value / other.value for one, other in both if one and other])
    column = {"Events with a corner": str(sum(each.corner_hz is not None for each in results))}
    if len(ratios):
        factors = np.maximum(ratios, 1 / ratios)
        column["Corners of the two halves differ by: median (worst)"] = (
            f"{np.median(factors):.2f} ({factors.max():.2f})"
        )
    if published.exists():
        with published.open() as rows:
            theirs = {row["event"]: float(row["fc_qopen_hz"]) for row in csv.DictReader(rows)}
        ratios = [
            each.corner_hz.value / theirs[each.id.rpartition("/")[2]]
            for each in results
            if each.corner_hz
        ]
        column["Corner over Qopen's published one: median (range)"] = (
            f"{np.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})"
        )
    return column


def _spoiled(events, used, results):
    sized = [(e, c, r.mw.value) for e, c, r in zip(events, used, results, strict=True) if r.mw]
    caught, moves = [], []
    for (event, calibration, mw), (other, _, _) in pairwise(sized):
        both = followed(event, other, DELAY_S)
        if len(both.records) >= 0.8 * len(event.records):
            found = measure_spectrum(both, calibration).mw
            caught.append(found is None or abs(found.value - mw) <= HARMLESS_MW)
    for event, calibration, mw in sized:
        if found := measure_spectrum(cut_off(event, CUT_S), calibration).mw:
            moves.append(abs(found.value - mw))
    return {
        f"Second earthquake after {DELAY_S} s caught": f"{sum(caught)} of {len(caught)}",
        f"Records end at {CUT_S} s: with an Mw (worst change)": f"{len(moves)} ({max(moves):.2f})",
    }


if __name__ == "__main__":
    print(*spectra_lines(sys.argv[1]), sep="\n")
