"""``codakc simulate``."""

import argparse
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.readers.notices import with_progress
from codakc.simulate.faults import FAULTS
from codakc.simulate.files import write_archive
from codakc.simulate.medium import Medium
from codakc.simulate.model import (
    CLASS_PER_LG_AMPLITUDE,
    COMPONENT_SCATTER,
    STATION_SCATTER,
    Simulation,
    Station,
)
from codakc.simulate.networks import (
    AVACHA_BAY_DEG,
    kamchatka_stations,
    random_explosions,
    random_quakes,
    random_stations,
)
from codakc.simulate.patterns import LateralQ, Pattern
from codakc.simulate.transport import CONCENTRATIONS

LEAD_S = 60.0
MOST_RECORDS = 200_000
RANDOM_NETWORK = {"stations": 8, "distances": (20.0, 150.0), "site_scatter": 0.3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="for events.xml, inventory.xml, waveforms/, truth.json and envelopes.csv",
    )
    _number(parser, "--seed", 0, (0, 2**32), "the same seed gives the same samples")

    quakes = parser.add_argument_group("earthquakes")
    _number(quakes, "--events", 10, (0, 10_000), "how many, one a day")
    _number(quakes, "--mw", (4.0, 5.5), (0, 7.5), "range of moment magnitudes")
    _number(quakes, "--depths", (5.0, 40.0), (0, 700), "range of depths, km")
    _number(quakes, "--radius", 40.0, (0, 1000), "of the disc of epicentres, km")
    _number(quakes, "--stress-drop", 3.0, (0.01, 1000), "the median, MPa")
    _number(quakes, "--stress-field", 0.0, (0, 2), "deviation of the lg that neighbours share")

    explosions = parser.add_argument_group("explosions, at a test site in the centre")
    _number(explosions, "--explosions", 0, (0, 1000), "how many, one a day")
    _number(explosions, "--yield-range", (1.0, 100.0), (1e-4, 1e4), "kt")

    network = parser.add_argument_group(
        "network",
        "Six of Kamchatka's stations, unless one of these flags asks for a random network.",
    )
    network.add_argument(
        "--centre",
        nargs=2,
        type=_within(-180, 360, float),
        metavar=("LAT", "LON"),
        help="of stations and epicentres (default: {} {})".format(*AVACHA_BAY_DEG),
    )
    for flag, limits, meaning in (
        ("stations", (1, 999), "how many"),
        ("distances", (0, 2000), "range of distances from the centre, km"),
        ("site_scatter", (0, 2), "deviation of the sites' amplification, class units"),
    ):
        _number(network, "--" + flag.replace("_", "-"), RANDOM_NETWORK[flag], limits, meaning)
        network.set_defaults(**{flag: None})

    medium, usual = parser.add_argument_group("medium"), Medium()
    medium.add_argument(
        "--scattering", choices=CONCENTRATIONS, default=usual.scattering, help="default: isotropic"
    )
    _number(medium, "--mean-free-time", usual.mean_free_time_s, (2, 1000), "transport, of S, s")
    _number(medium, "--q", usual.q, (10, 1e9), "intrinsic Q at 1 Hz")
    _number(medium, "--q-exponent", usual.q_exponent, (0, 1.5), "Q grows as f to this power")
    medium.add_argument(
        "--q-range",
        nargs=2,
        type=_within(10, 1e9, float),
        metavar=("MIN", "MAX"),
        help="let Q at 1 Hz vary from place to place, between these limits",
    )
    _number(medium, "--patch-size", 200.0, (1, 5000), "over which Q and stress drop are alike, km")

    records = parser.add_argument_group("records")
    records.add_argument("--components", choices=("Z", "ZNE"), default="ZNE", help="default: ZNE")
    _number(records, "--rate", 40, (10, 250), "samples a second")
    _number(records, "--length", 300.0, (60, 2000), f"s after the origin; {LEAD_S:g} s precede it")
    _number(records, "--noise", 5.0, (0, 1e6), "above 0.5 Hz, nm/s/√Hz")
    _number(records, "--station-scatter", STATION_SCATTER, (0, 2), "of a record, class units")
    _number(records, "--component-scatter", COMPONENT_SCATTER, (0, 2), "of a channel, class units")
    _number(
        records, "--spoiled", 0.0, (0, 1), f"share of records with a fault: {', '.join(FAULTS)}"
    )


def run(arguments: argparse.Namespace) -> None:
    simulation, folder = simulation_from(arguments), arguments.output
    write_archive(simulation, folder, lambda quakes: with_progress(quakes, len(quakes), "event"))
    names = {"--events": "events.xml", "--inventory": "inventory.xml", "--waveforms": "waveforms"}
    flags = [word for flag, name in names.items() for word in (flag, str(folder / name))]
    print(
        f"Simulated {len(simulation.quakes)} × {len(simulation.stations)} records "
        f"(events × stations). What was planted is in {folder / 'truth.json'}. To measure them:\n\n"
        f"  codakc measure {shlex.join(flags)}"
    )


def simulation_from(arguments: argparse.Namespace) -> Simulation:
    for name in ("mw", "depths", "distances", "q_range", "yield_range"):
        low, high = getattr(arguments, name) or (0, 0)
        if low > high:
            raise InputError(
                f"--{name.replace('_', '-')} {low:g} {high:g}: give the smaller value first"
            )
    latitude_deg, longitude_deg = arguments.centre or AVACHA_BAY_DEG
    centre_deg = latitude_deg, longitude_deg
    if abs(latitude_deg) > 90:
        raise InputError(f"--centre: {latitude_deg:g} is not a latitude; the latitude comes first")
    stations = _stations(arguments, centre_deg)
    if not (count := arguments.events + arguments.explosions):
        raise InputError("--events is 0, and there are no --explosions either")
    if count * len(stations) > MOST_RECORDS:
        raise InputError(f"events × stations must not exceed {MOST_RECORDS}")
    explosions = random_explosions(
        arguments.explosions,
        yields_kt=arguments.yield_range,
        centre_deg=centre_deg,
        seed=arguments.seed,
    )
    lateral_q = None
    if arguments.q_range:
        least, greatest = arguments.q_range
        lateral_q = LateralQ(least, greatest, Pattern(arguments.patch_size, (arguments.seed, 5)))
    return Simulation(
        quakes=random_quakes(
            arguments.events,
            mw=arguments.mw,
            depths_km=arguments.depths,
            radius_km=arguments.radius,
            stress_drop_mpa=arguments.stress_drop,
            lg_stress_field=arguments.stress_field,
            patch_km=arguments.patch_size,
            centre_deg=centre_deg,
            seed=arguments.seed,
        )
        + explosions,
        lateral_q=lateral_q,
        stations=tuple(
            replace(station, noise_m_s_per_root_hz=1e-9 * arguments.noise) for station in stations
        ),
        medium=Medium(
            scattering=arguments.scattering,
            mean_free_time_s=arguments.mean_free_time,
            q=arguments.q,
            q_exponent=arguments.q_exponent,
        ),
        components=arguments.components,
        rate_hz=float(arguments.rate),
        span_s=(-LEAD_S, arguments.length),
        lg_station_scatter=arguments.station_scatter / CLASS_PER_LG_AMPLITUDE,
        lg_component_scatter=arguments.component_scatter / CLASS_PER_LG_AMPLITUDE,
        spoiled_share=arguments.spoiled,
        seed=arguments.seed,
    )


def _stations(
    arguments: argparse.Namespace, centre_deg: tuple[float, float]
) -> tuple[Station, ...]:
    given = {name: value for name in RANDOM_NETWORK if (value := vars(arguments)[name]) is not None}
    if not given and arguments.centre is None:
        return kamchatka_stations()
    chosen: dict[str, Any] = RANDOM_NETWORK | given
    return random_stations(
        chosen["stations"],
        distances_km=chosen["distances"],
        lg_site_scatter=chosen["site_scatter"] / CLASS_PER_LG_AMPLITUDE,
        centre_deg=centre_deg,
        seed=arguments.seed,
    )


def _number(group: Any, flag: str, default: Any, limits: tuple[float, float], meaning: str) -> None:
    """A flag for a number of the default's type, or for a range if the default is a pair."""
    pair, whole = isinstance(default, tuple), isinstance(default, int)
    shown = " ".join(f"{value:g}" for value in (default if pair else [default]))
    group.add_argument(
        flag,
        type=_within(*limits, int if whole else float),
        default=default,
        nargs=2 if pair else None,
        metavar=("MIN", "MAX") if pair else "N" if whole else "X",
        help=f"{meaning} (default: {shown})",
    )


def _within(low: float, high: float, kind: type[float]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            wanted = "a whole number" if kind is int else "a number (write it like 4.5)"
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}") from None
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"{text} is outside {low:.10g} to {high:.10g}")
        return value

    return parse
