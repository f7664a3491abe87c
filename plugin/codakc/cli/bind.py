"""``codakc bind``."""

import argparse
import logging
from pathlib import Path

from codakc.calibration.energy_class.reader import load_calibration
from codakc.cli.host_options import add_root_argument, opened_installation
from codakc.errors import InputError
from codakc.host.setup.binding import (
    FOLDER,
    find_conflicts,
    install_calibration,
    installed_name,
    set_keys,
    wanted_keys,
)
from codakc.host.setup.binding_keys import calibrated_stations
from codakc.host.setup.configuration import read_configuration
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file from codakc calibrate")
    add_root_argument(parser)
    parser.add_argument("--apply", action="store_true", help="make the changes, not only show them")
    parser.add_argument(
        "--keep-overrides",
        action="store_true",
        help="go on although existing keys, such as deltaSt or offset, change the calibrated class",
    )


def run(arguments: argparse.Namespace) -> None:
    calibration = load_calibration(arguments.file.absolute())
    stations, name = calibrated_stations(calibration), installed_name(arguments.file)
    if not stations:
        raise InputError(f"{arguments.file} has no term for a station with a network code")
    with opened_installation(arguments) as installation:
        conflicts = find_conflicts(installation, read_configuration(installation), calibration)
        barring = [each for each in conflicts if not (each.correction and arguments.keep_overrides)]
        if barring:
            choice = (
                ", or pass --keep-overrides" if all(each.correction for each in barring) else ""
            )
            lines = "".join(f"\n  {each}" for each in barring)
            raise InputError(f"nothing was changed. Remove these keys{choice}:{lines}")
        for conflict in conflicts:
            log.warning("%s", conflict)
        if not calibration.terms_required:
            log.warning("this calibration gives a class at stations that it has no term for")
        keys, settings = wanted_keys(calibration, name), installation.config_file("global")
        if not arguments.apply:
            print(f"codakc bind --apply copies the file to {installation.root / 'etc' / FOLDER},")
            print(f"and adds to {settings}:\n")
            print(*(f"  {key} = {value}" for key, value in keys.items()), sep="\n")
            return
        target = install_calibration(installation, arguments.file, name)
        set_keys(settings, keys)
    print(f"Copied the calibration to {target}")
    print(f"Bound {len(stations)} stations in {settings}")
    measuring = SCAMP_ALIAS if installation.is_active(SCAMP_ALIAS) else SCCODA
    print(f"To use it: seiscomp restart scmag {measuring}")
