"""Coda Mw on real records: each event left out of the calibration in turn, and Qopen beside it.

    python -m benchmarks.spectra_ridgecrest $CODAKC_DATA/ridgecrest-2019 WORK_FOLDER

Qopen's results are kept in the work folder, because its first step takes 20 minutes.
"""

import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.qopen_run import cpu_seconds, run_qopen
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.spectrum.event import measure_spectrum
from testbed.spectra import followed, read_set

HIDDEN_S = 30.0
DELAYS_S = (3, 6, 10, 20, 35)


def describe(name, misses, of):
    misses = np.array([each for each in misses if each is not None])
    print(
        f"{name:<44} {len(misses):>3} of {of:<3}  rms {np.sqrt(np.mean(misses**2)):.3f}  "
        f"mean {misses.mean():+.3f}  without the mean {misses.std():.3f}  "
        f"worst {np.abs(misses).max():.2f}"
    )


def against_catalogue(name, results, known):
    pairs = [(each.mw, known[each.id]) for each in results if each.id in known]
    describe(name, [mw and mw.value - true for mw, true in pairs], len(pairs))
    inside = sum(mw.low <= true <= mw.high for mw, true in pairs if mw)
    half_width = np.median([mw.high - mw.value for mw, _ in pairs if mw])
    print(f"{'':<44} {inside:>3} inside their 95 % interval, of +/- {half_width:.2f}")


def without_early_coda(event):
    def hidden(record):
        early = record.times_s < record.onsets.s_s + HIDDEN_S
        return replace(record, power=np.where(early, np.nan, record.power))

    return replace(event, records=[hidden(record) for record in event.records])


def leave_each_out(events, known):
    whole, single, late, deviations = [], [], [], {}
    for event in events:
        others = [each for each in events if each is not event]
        calibration = calibrate(others, known).calibration
        whole.append(result := measure_spectrum(event, calibration))
        late.append(measure_spectrum(without_early_coda(event), calibration))
        single += [
            measure_spectrum(replace(event, records=[r]), calibration) for r in event.records
        ]
        # Stations that were refused as outliers count here too.
        spectra = [each.spectrum for each in result.stations if each.spectrum is not None]
        for model, values in zip(calibration.bands, np.transpose(spectra), strict=False):
            if len(values := values[np.isfinite(values)]) > 1:
                deviations.setdefault(model.band, []).append(values - values.mean())
    print(f"{sum(each.mw is not None for each in whole)} of {len(events)} events have an Mw")
    against_catalogue("codakc, left out", whole, known)
    against_catalogue("codakc, left out, one station at a time", single, known)
    against_catalogue(f"codakc, left out, from {HIDDEN_S:g} s after S", late, known)
    for band, groups in sorted(deviations.items()):
        pooled = np.concatenate(groups)
        scatter = np.sqrt(pooled @ pooled / (len(pooled) - len(groups)))
        print(f"{band!s:<13} {len(pooled):>4} records, stations scatter by {scatter:.3f}")
    return {each.id: each.mw.value for each in whole if each.mw}


def doublets(events, known):
    """Add to each event the next one of the catalogue, and see how far its Mw moves."""
    calibration = calibrate(events, known).calibration
    alone = [(event, measure_spectrum(event, calibration).mw) for event in events]
    alone = [(event, mw.value) for event, mw in alone if mw]
    for delay_s in DELAYS_S:
        moves = {"network": [], "one station": []}
        for number, ((event, mw), (other, _)) in enumerate(pairwise(alone)):
            both = followed(event, other, delay_s)
            one = replace(both, records=[both.records[number % len(both.records)]])
            for found, each in zip(moves.values(), (both, one), strict=True):
                moved = measure_spectrum(each, calibration).mw
                found.append(moved and moved.value - mw)
        for name, found in moves.items():
            describe(f"another event after {delay_s} s, {name}", found, len(found))


def main(folder, work):
    flags = [f"--{name}={folder / name}.xml" for name in ("events", "inventory")]
    flags.append(f"--waveforms={folder / 'waveforms'}")
    events, known = read_set(folder)
    ours = leave_each_out(events, known)
    doublets(events, known)

    by_name, qopen_s = run_qopen(folder, work / "qopen")
    theirs = {event.id: by_name.get(event.id.rpartition("/")[2]) for event in events}
    print(f"Qopen gives {sum(mw is not None for mw in theirs.values())} events an Mw")
    describe(
        "Qopen", [theirs[name] and theirs[name] - mw for name, mw in known.items()], len(known)
    )
    differences = [theirs[name] and theirs[name] - mw for name, mw in ours.items()]
    describe("Qopen less codakc", differences, len(ours))

    command = [sys.executable, "-m", "codakc", "spectra"]
    calibrate_s = cpu_seconds([*command, "calibrate", *flags, "-o", "spectra.json"], work)
    measure_s = cpu_seconds([*command, "measure", *flags, "--calibration=spectra.json"], work)
    for name, own_s, step in (("calibrate", calibrate_s, "go"), ("measure", measure_s, "source")):
        print(
            f"CPU seconds: spectra {name} {own_s:.1f}, qopen {step} {qopen_s[step]:.0f}: "
            f"{qopen_s[step] / own_s:.0f} times as fast"
        )


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
