"""``codakc calibrate``."""

import argparse
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TextIO

from codakc.archive.archive import Archive
from codakc.archive.event_loop import for_each_event
from codakc.archive.held import both
from codakc.calibration.energy_class.model import Calibration
from codakc.calibration.energy_class.reader import load_calibration
from codakc.calibration.energy_class.writer import calibration_text
from codakc.calibration.energy_class.zones import read_zones
from codakc.calibration.spectrum.model import Tie
from codakc.cli.flags.inputs import add_input_arguments, open_archive
from codakc.cli.flags.options import (
    add_setting_arguments,
    add_trust_argument,
    refuse_to_overwrite,
    trusted_stations,
)
from codakc.cli.flags.spectral_fit import SpectralFit, add_fit_arguments, refuse_fit_arguments
from codakc.errors import InputError
from codakc.fitting.energy_class.data.envelopes import Gathered, Gatherer, Harvest
from codakc.fitting.energy_class.data.gathering import LATEST_S, STEADY_READING, gather, stand_in
from codakc.fitting.energy_class.data.readings import TooLittleDataError
from codakc.fitting.energy_class.extension import extend
from codakc.fitting.energy_class.fit import HALF_WEIGHT_S, Choices, ScaleFit, fit_scale
from codakc.fitting.energy_class.provenance import assemble
from codakc.fitting.energy_class.solution import NETWORK
from codakc.fitting.energy_class.summary import scale_lines, station_lines
from codakc.fitting.energy_class.terms import tie
from codakc.fitting.energy_class.terms.entries import station_warnings
from codakc.host.setup.binding_keys import bindings_text
from codakc.kernel.signal.records import station_of
from codakc.kernel.spectrum.envelopes import EVENT_SPAN_S, EventEnvelopes
from codakc.settings import Settings
from codakc.textfiles import whole_file

SETTINGS = ("min_snr", "s_lag_factor", "gain_only")
NEW_FIT_FLAGS = (
    "name", "reference", "tie", "zone_file", "shortest_window", "equal_weights", "report", "spectra"
)  # fmt: skip

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the calibration file")
    add("--report", type=Path, metavar="FILE", help="default: beside it, ending in .html")
    add("--no-report", action="store_true", help="write no report")
    add("--bindings", type=Path, metavar="FILE", help="default: beside it, in .bindings.cfg")
    add = parser.add_argument_group("fit").add_argument
    add("--name", help="the calibration's name; default: the network codes")
    add("--method", choices=("power", "peak", "peak3c"), help="fit only this method's scale")
    add("--reference", metavar="NET.STA", help="the station with δst 0; default: the median")
    add(
        "--tie",
        action="append",
        default=[],
        metavar="TYPE",
        help="tie to the catalogue's class (K, Ks) or magnitude (Mw, ML); one of each at most. "
        "With --spectra, physics takes the level of Mw from radiative transfer",
    )
    add("--zone-file", type=Path, metavar="FILE", help="zones to fit curves for: GeoJSON or BNA")
    add(
        "--shortest-window",
        type=float,
        metavar="S",
        help="the least length of a full window; default: 15 s for power, 20 s for peak",
    )
    add(
        "--equal-weights",
        action="store_true",
        help="let the late coda of a full window count as much as the early coda",
    )
    add("--extend", metavar="FILE", help="add new stations to this calibration; move nothing")
    add(
        "--spectra",
        action="store_true",
        help="also fit spectra, into a file ending in .spectra.json",
    )
    add_fit_arguments(parser)
    add_setting_arguments(parser, SETTINGS)
    add_trust_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    settings = Settings(**{name: getattr(arguments, name) for name in SETTINGS})
    if not arguments.spectra:
        refuse_fit_arguments(arguments)
        if Tie.PHYSICS.value in arguments.tie:
            raise InputError("--tie physics works only with --spectra")
    old = _calibration_to_extend(arguments)
    paths = _output_paths(arguments)
    # Opened first, so that a folder that cannot be written is found before hours of measuring.
    with ExitStack() as spectral_files, ExitStack() as class_files:
        files = {
            kind: (spectral_files if "spectral" in kind else class_files).enter_context(
                whole_file(path)
            )
            for kind, path in paths.items()
        }
        archive = open_archive(arguments).without_unreal_events()
        archive = replace(archive, trusted=trusted_stations(arguments, archive.inventory.stations))
        level = Tie.PHYSICS if Tie.PHYSICS.value in arguments.tie else Tie.MOMENTS
        spectra = SpectralFit(arguments, archive, level) if arguments.spectra else None
        reading = _Reading(archive, arguments.jobs, spectra)
        if old is None:
            choices = _choices(arguments, archive)
            fits = _fit_scales(_gather(reading, load_calibration(), settings, arguments), choices)
            calibration = assemble(fits, choices, settings, arguments.name)
            lines = [line for name, fit in fits.items() for line in (*scale_lines(name, fit), "")]
            if "report" in files:
                from codakc.report.calibration.page import write_report

                write_report(files["report"], calibration, fits)
        else:
            calibration, added = extend(old, _gather(reading, old, settings, arguments))
            _warn({name: station_warnings(stations) for name, stations in added.items()})
            lines = [
                line
                for name, stations in added.items()
                for line in (f"{name} scale: added", *station_lines(stations), "")
            ]
        files["calibration"].write(calibration_text(calibration))
        if "bindings" in files:
            files["bindings"].write(bindings_text(calibration, str(arguments.output.resolve())))
        # Hours of measuring must not be lost with the spectra.
        class_files.close()
        if spectra:
            lines += ["spectra", *_fit_spectra(spectra, reading, files, arguments.output), ""]
    if arguments.output.is_file():
        print(*lines, *(f"{kind}: {path}" for kind, path in paths.items()), sep="\n")


@dataclass
class _Reading:
    """The first pass over the archive also collects the envelopes for the spectra."""

    archive: Archive
    jobs: int
    spectra: SpectralFit | None
    envelopes: list[EventEnvelopes] = field(default_factory=list)

    def __call__(self, gatherer: Gatherer) -> Iterator[Mapping[str, Harvest]]:
        if self.spectra is None or self.envelopes:
            yield from for_each_event(self.archive, gatherer, self.jobs)
            return
        work = partial(both, gatherer, self.spectra.read_event, EVENT_SPAN_S)
        for harvest, envelopes in for_each_event(self.archive, work, self.jobs):
            self.envelopes.append(envelopes)
            yield harvest


def _fit_spectra(
    spectra: SpectralFit, reading: _Reading, files: Mapping[str, TextIO], class_file: Path
) -> list[str]:
    try:
        lines = spectra.fit(reading.envelopes, files["spectral calibration"])
    except InputError as error:
        raise InputError(f"{class_file} is written, but the spectra failed: {error}") from None
    if "spectral report" in files:
        spectra.write_report(files["spectral report"])
    return lines


def _gather(
    reading: _Reading, base: Calibration, settings: Settings, arguments: argparse.Namespace
) -> dict[str, Gathered]:
    archive, names = reading.archive, list(base.scales)
    if arguments.method:
        names = [Settings(method=arguments.method).scale_name]
    # New stations must be read as the old ones were.
    peaks = base.scale("peak").reading if arguments.extend and "peak" in names else STEADY_READING
    bands_hz = {name: base.scale(name).band_hz for name in names}
    gatherer = Gatherer(stand_in(bands_hz, peaks), settings)
    if lacking := sum(event.origin is None for event in archive.events):
        if lacking == len(archive.events):
            raise InputError("no event has an origin")
        log.warning("%d events have no origin and are left out", lacking)
    return gather(archive.events, gatherer, reading)


def _fit_scales(gathered: Mapping[str, Gathered], choices: Choices) -> dict[str, ScaleFit]:
    """One scale can fail while the other succeeds."""
    fits, failures = {}, {}
    for name, each in gathered.items():
        try:
            fits[name] = fit_scale(each, choices)
        except TooLittleDataError as error:
            failures[name] = error
    if not fits:
        raise next(iter(failures.values()))
    for name, failure in failures.items():
        log.warning("the file has no %s scale: %s", name, failure)
    _warn({name: fit.warnings for name, fit in fits.items()})
    return fits


def _warn(warnings: Mapping[str, Iterable[str]]) -> None:
    """A line that holds for every scale is said once."""
    scales_of: dict[str, list[str]] = {}
    for name, lines in warnings.items():
        for line in lines:
            scales_of.setdefault(line, []).append(name)
    for line, names in scales_of.items():
        log.warning("%s", line if len(names) == len(warnings) else f"{names[0]} scale: {line}")


def _choices(arguments: argparse.Namespace, archive: Archive) -> Choices:
    """Checked against the archive before anything is measured."""
    if not 0 <= (arguments.shortest_window or 0) <= LATEST_S:
        raise InputError(f"--shortest-window must be 0 to {LATEST_S:g} s")
    reference = arguments.reference
    if reference is not None:
        stations = {station_of(stream) for stream in archive.inventory.epochs}
        named = sorted(code for code in stations if reference in (code, code.partition(".")[2]))
        if len(named) != 1:
            cause = f"could be {' or '.join(named)}" if named else "is not in the inventory"
            raise InputError(f"--reference {reference} {cause}")
        reference = named[0]
    zones = arguments.zone_file and read_zones(arguments.zone_file)
    if any(zone.name == NETWORK for zone in zones or ()):
        raise InputError(
            f"{arguments.zone_file}: the name {NETWORK} is kept for all zones together"
        )
    return Choices(
        reference=reference,
        ties=tie.chosen_kinds(
            [each for each in arguments.tie if each != Tie.PHYSICS.value], archive.events
        ),
        zones=zones,
        s_lag_factor=arguments.s_lag_factor,
        shortest_window_s=arguments.shortest_window,
        half_weight_s=None if arguments.equal_weights else HALF_WEIGHT_S,
    )


def _calibration_to_extend(arguments: argparse.Namespace) -> Calibration | None:
    if arguments.extend is None:
        return None
    for flag in NEW_FIT_FLAGS:
        if getattr(arguments, flag):
            raise InputError(f"--{flag.replace('_', '-')} belongs to a new fit, not to --extend")
    return load_calibration(arguments.extend)


def _output_paths(arguments: argparse.Namespace) -> dict[str, Path]:
    """A device such as /dev/stdout gets no files beside it."""
    output: Path = arguments.output
    paths = {"calibration": output, "report": arguments.report, "bindings": arguments.bindings}
    if output.is_file() or not output.exists():
        stem = re.sub(r"\.json$", "", output.name, flags=re.IGNORECASE)
        paths["bindings"] = arguments.bindings or output.with_name(f"{stem}.bindings.cfg")
        if arguments.extend is None and not arguments.no_report:
            paths["report"] = arguments.report or output.with_name(f"{stem}.html")
        if arguments.spectra:
            paths["spectral calibration"] = output.with_name(f"{stem}.spectra.json")
        if arguments.spectra and not arguments.no_report:
            paths["spectral report"] = output.with_name(f"{stem}.spectra.html")
    elif arguments.spectra:
        raise InputError("--spectra writes beside -o, which must be an ordinary file")
    paths = {kind: path for kind, path in paths.items() if path}
    refuse_to_overwrite(arguments, *paths.values())
    return paths
