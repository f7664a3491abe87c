"""``--seiscomp``: an installation in place of three kinds of files."""

import argparse
import math
from datetime import datetime, timezone
from pathlib import Path

from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.cli.flags.options import flag_of
from codakc.errors import InputError
from codakc.host.archive.request import Answer, Request

ALL_TIME_S = (-2.2e9, 7e9)
_NEED_SEISCOMP = ("start_time", "end_time", "min_magnitude", "region", "database", "seiscomp_root")


def add_host_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input from SeisComP")
    add = group.add_argument
    add(
        "--seiscomp",
        action="store_true",
        help="take events, picks, inventory and bindings from SeisComP's database, and waveforms "
        "from its record stream; --waveforms may name another, like sdsarchive:///data",
    )
    add("--start-time", type=_time_s, metavar="TIME", help="UTC, like 2024-03-01T12:00:00")
    add("--end-time", type=_time_s, metavar="TIME", help="a date alone means its beginning")
    add("--min-magnitude", type=float, metavar="M", help="the least preferred magnitude")
    add("--region", type=float, nargs=4, metavar=("SOUTH", "NORTH", "WEST", "EAST"), help="degrees")
    add("--database", metavar="URI", help="default: the one in SeisComP's configuration")
    add_root_argument(group)


def refuse_host_arguments(arguments: argparse.Namespace) -> None:
    for name in _NEED_SEISCOMP:
        if getattr(arguments, name) is not None:
            raise InputError(f"{flag_of(name)} works only with --seiscomp")


def ask_host(arguments: argparse.Namespace, folder: Path) -> Answer:
    """Leaves the events and the inventory in the folder."""
    from codakc.host.archive.fetching import export

    asked_s = arguments.start_time, arguments.end_time
    span_s = [end if s is None else s for s, end in zip(asked_s, ALL_TIME_S, strict=True)]
    if span_s[0] > span_s[1]:
        raise InputError("--end-time is before --start-time")
    region = arguments.region
    if region and not (-90 <= region[0] < region[1] <= 90 and all(abs(x) <= 360 for x in region)):
        raise InputError("--region takes SOUTH NORTH WEST EAST, in degrees")
    if not math.isfinite(arguments.min_magnitude or 0.0):
        raise InputError("--min-magnitude must be a number")
    request = Request(
        database=arguments.database or "",
        span_s=span_s,
        least_magnitude=arguments.min_magnitude,
        region_deg=region,
    )
    with opened_installation(arguments) as installation:
        return export(installation, request, folder)


def _time_s(text: str) -> float:
    try:
        time = datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        raise argparse.ArgumentTypeError(
            "write it like 2024-03-01 or 2024-03-01T12:00:00"
        ) from None
    return time.replace(tzinfo=time.tzinfo or timezone.utc).timestamp()
