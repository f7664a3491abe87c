"""``codakc bind``."""

import argparse
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from codakc.calibration.energy_class.reader import load_calibration
from codakc.calibration.spectrum.files import FORMAT_NAME as SPECTRAL_FORMAT
from codakc.calibration.spectrum.files import read_calibration
from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.errors import InputError
from codakc.host.bindings import cached_calibration, read_settings
from codakc.host.setup import binding
from codakc.host.setup.binding_keys import calibrated_stations
from codakc.host.setup.configuration import SPECTRA_KEY, Configuration, read_configuration
from codakc.host.setup.differences import class_changes, spectral_changes
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA, Installation
from codakc.host.setup.steps import adjust_blacklist
from codakc.textfiles import printable, read_unicode

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    """A file that has been checked. ``done`` is what to say once its keys are set."""

    file: Path
    keys: dict[str, str]
    heading: str
    changes: list[str]
    done: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a calibration of the class, a spectral one, or one of each",
    )
    add_root_argument(parser)
    parser.add_argument("--apply", action="store_true", help="make the changes, not only show them")
    parser.add_argument(
        "--restart", action="store_true", help="with --apply: restart scmag and sccoda, if they run"
    )
    parser.add_argument(
        "--keep-overrides",
        action="store_true",
        help="go on although existing keys, such as deltaSt or offset, change the calibrated class",
    )


def run(arguments: argparse.Namespace) -> None:
    spectral = [file for file in arguments.file if _is_spectral(file)]
    classes = [file for file in arguments.file if file not in spectral]
    if max(len(spectral), len(classes)) > 1:
        raise InputError("give one calibration of each kind at most")
    if len({binding.installed_name(file) for file in arguments.file}) < len(arguments.file):
        raise InputError("the two files have the same name; rename one")
    with opened_installation(arguments) as installation:
        configuration = read_configuration(installation)
        prepared = [
            *(_of_class(each, installation, configuration, arguments) for each in classes),
            *(_of_spectra(each, installation, configuration) for each in spectral),
        ]
        for each in prepared:
            print(f"{each.file}:", *(f"  {printable(line)}" for line in each.changes), "", sep="\n")
            (_apply if arguments.apply else _show)(each, installation)
        if arguments.apply:
            if spectral:
                adjust_blacklist(installation)
            _restart(installation, is_asked=arguments.restart)


def _is_spectral(file: Path) -> bool:
    return f'"{SPECTRAL_FORMAT}"' in read_unicode(file)


def _of_class(
    file: Path,
    installation: Installation,
    configuration: Configuration,
    arguments: argparse.Namespace,
) -> Prepared:
    calibration = load_calibration(file.absolute())
    if not (stations := calibrated_stations(calibration)):
        raise InputError(f"{file} has no term for a station with a network code")
    conflicts = binding.find_conflicts(installation, configuration, calibration)
    barring = [each for each in conflicts if not (each.correction and arguments.keep_overrides)]
    if barring:
        choice = ", or pass --keep-overrides" if all(each.correction for each in barring) else ""
        lines = "".join(f"\n  {each}" for each in barring)
        raise InputError(f"nothing was changed. Remove these keys{choice}:{lines}")
    for conflict in conflicts:
        log.warning("%s", conflict)
    if not calibration.terms_required:
        log.warning("this calibration gives a class at stations that it has no term for")
    try:
        settings = read_settings({}, configuration.modules["scmag"].texts, "Ac100", "Kc")
        old = cached_calibration(settings, with_scale=False)
        changes = _against(old.name, class_changes(old, calibration))
    except InputError as error:
        changes = [f"The calibration in force cannot be compared: {error}"]
    keys = binding.wanted_keys(calibration, binding.installed_name(file))
    return Prepared(file, keys, binding.HEADING, changes, f"Bound {len(stations)} stations")


def _of_spectra(file: Path, installation: Installation, configuration: Configuration) -> Prepared:
    calibration = read_calibration(file)
    if hiding := binding.hiding_file(configuration.modules[SCCODA], SPECTRA_KEY, installation):
        raise InputError(f"nothing was changed. Remove {SPECTRA_KEY} from {hiding}")
    changes = ["No spectral calibration is in force. Events will get Mw(coda)."]
    if in_force := configuration.spectra_calibration:
        try:
            old = read_calibration(Path(in_force))
            changes = _against(Path(in_force).name, spectral_changes(old, calibration))
        except InputError as error:
            changes = [f"The calibration in force cannot be compared: {error}"]
    keys = {SPECTRA_KEY: f'"{binding.HOST_FOLDER}{binding.installed_name(file)}"'}
    return Prepared(file, keys, binding.SPECTRA_HEADING, changes, "Bound it for Mw(coda)")


def _against(name: str, changes: Iterable[str]) -> list[str]:
    return [f"Against {name}, which is in force:", *changes]


def _show(prepared: Prepared, installation: Installation) -> None:
    print(f"codakc bind --apply copies the file to {installation.root / 'etc' / binding.FOLDER},")
    print(f"and adds to {installation.config_file('global')}:\n")
    print(*(f"  {key} = {value}" for key, value in prepared.keys.items()), sep="\n")


def _apply(prepared: Prepared, installation: Installation) -> None:
    name, settings = binding.installed_name(prepared.file), installation.config_file("global")
    target = binding.install_calibration(installation, prepared.file, name)
    binding.set_keys(settings, prepared.keys, prepared.heading)
    print(f"Copied the calibration to {target}\n{prepared.done} in {settings}")


def _restart(installation: Installation, *, is_asked: bool) -> None:
    modules = ["scmag", SCAMP_ALIAS if installation.is_active(SCAMP_ALIAS) else SCCODA]
    # The measuring module has not run yet after a first install, but scmag has.
    if is_asked and installation.is_started("scmag"):
        installation.require("restart", *filter(installation.is_active, modules))
        print(f"Restarted {' and '.join(filter(installation.is_active, modules))}")
    else:
        print(f"To use it: seiscomp restart {' '.join(modules)}")
