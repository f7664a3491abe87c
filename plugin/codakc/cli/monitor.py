"""``codakc monitor``."""

import argparse
import logging
import math
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.cli.flags.options import (
    add_output_arguments,
    add_spelling_arguments,
    open_output,
    refuse_to_overwrite,
    spelling_from,
)
from codakc.errors import InputError
from codakc.host.datamodel.station_classes import read_database
from codakc.monitor.analysis import analyse
from codakc.monitor.anomalies.evidence import EpochDates
from codakc.monitor.choices import Choices
from codakc.monitor.marks import Mark, read_marks
from codakc.monitor.output import write_json, write_table
from codakc.monitor.series.values import Collector, Values
from codakc.monitor.sources.files import read_file
from codakc.readers.inventory.stations import read_inventory
from codakc.readers.text.dates import time_of
from codakc.readers.text.files import files_below
from codakc.textfiles import whole_file

WRITERS = {"table": write_table, "json": write_json}
# Python itself exits with 1 when it fails, and 2 is bad input.
CURRENT_ANOMALY = 3

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "--results",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="files or folders: JSON or CSV from measure, SCML, QuakeML, or a table with "
        "event, time, stream and kc",
    )
    add(
        "--database",
        nargs="?",
        const="",
        metavar="URI",
        help="SeisComP's database; without a URI, the one in its configuration",
    )
    add("--type", default="Kc", help="the magnitude type in a bulletin or database; default: Kc")
    add("--inventory", type=Path, metavar="FILE", help="its epochs serve as evidence")
    add_root_argument(parser)

    add = parser.add_argument_group(
        "analysis", "The first four defaults give way where the series is too short for them."
    ).add_argument
    add("--min-class", type=float, metavar="X", help="default: 10.5, or less where the data allow")
    add("--max-depth-km", type=float, metavar="X", help="default: 50")
    add("--swarm-days", type=float, metavar="X", help="thin swarms to this spacing; 0 keeps all")
    add("--group-size", type=int, metavar="N", help="values in a group; default: 12")
    defaults = Choices()
    add(
        "--min-stations",
        type=int,
        default=defaults.min_stations,
        metavar="N",
        help="for an event to count; default: %(default)s",
    )
    add(
        "--min-shift",
        type=float,
        metavar="X",
        help="the least shift to report; default: 0.12, or more where the levels wander",
    )
    add(
        "--significance",
        type=float,
        default=defaults.significance,
        metavar="P",
        help="the chance of any false alarm in a run; default: %(default)s",
    )
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--since", metavar="[NET.STA=]DATE", help="drop earlier values; repeatable", **repeated)
    add("--exclude", metavar="NET.STA", help="leave a station out; repeatable", **repeated)

    add_output_arguments(parser, WRITERS)
    add = parser.add_argument
    add("--report", type=Path, metavar="FILE", help="write an HTML report")
    add("--mark", metavar="DATE=LABEL", help="mark a date in the report; repeatable", **repeated)
    add("--marks", type=Path, metavar="FILE", help="a table of marks: time, label, stations")
    add(
        "--fail-on-anomaly",
        action="store_true",
        help=f"exit with status {CURRENT_ANOMALY} if an anomaly is current",
    )
    add_spelling_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.results and arguments.database is None:
        raise InputError("give --results or --database")
    arguments.results = [file for path in arguments.results for file in files_below(path)]
    refuse_to_overwrite(arguments, arguments.output, arguments.report)
    choices, marks = _choices(arguments), _marks(arguments)
    with ExitStack() as outputs:
        out = outputs.enter_context(open_output(arguments.output))
        report = arguments.report and outputs.enter_context(whole_file(arguments.report))
        values, epochs = _read(arguments)
        for code in {code for mark in marks for code in mark.stations}:
            if not any(map(Mark(0, "", (code,)).concerns, values.stations)):
                log.warning("a mark names %s, which is not in the results", code)
        findings = analyse(values, choices, epochs)
        if not any(station.searched for station in findings.stations):
            log.warning("no station has enough values to be searched")
        if report:
            from codakc.report.monitor.page import write_report

            write_report(findings, marks, report)
        WRITERS[arguments.format](findings, out)
    current = any(anomaly.current for _, anomaly in findings.anomalies)
    return CURRENT_ANOMALY if current and arguments.fail_on_anomaly else 0


def _read(arguments: argparse.Namespace) -> tuple[Values, EpochDates | None]:
    collector = Collector()
    epochs: dict[str, list[float]] = {}
    if arguments.database is not None:
        with opened_installation(arguments) as installation:
            epochs = read_database(installation, arguments.database, collector, arguments.type)
    if arguments.inventory:
        for stream, spans in read_inventory(arguments.inventory).epochs.items():
            dates_s = (each for span in spans for each in (span.start_time_s, span.end_time_s))
            epochs.setdefault(stream, []).extend(filter(math.isfinite, dates_s))
    for file in arguments.results:
        read_file(file, collector, arguments.type, spelling_from(arguments))
    values = collector.values()
    if not values.stations:
        causes = [f"{count} left out as {reason}" for reason, count in values.left_out.items()]
        causes += [f"{count} of --type {kind}" for kind, count in collector.other_types.items()]
        besides = f" ({', '.join(causes)})" if causes else ""
        raise InputError(f"the input has no station value of {arguments.type}{besides}")
    return values, epochs or None


def _choices(arguments: argparse.Namespace) -> Choices:
    since = (text.rpartition("=") for text in arguments.since)
    since_s = {station: _time_s("--since", date) for station, _, date in since}
    given: dict[str, Any] = {each.name: vars(arguments).get(each.name) for each in fields(Choices)}
    given.update(since_s=since_s, exclude=tuple(arguments.exclude))
    return Choices(**given)


def _marks(arguments: argparse.Namespace) -> list[Mark]:
    marks = read_marks(arguments.marks, spelling_from(arguments)) if arguments.marks else []
    typed = (text.partition("=") for text in arguments.mark)
    return marks + [Mark(_time_s("--mark", date), label) for date, _, label in typed]


def _time_s(flag: str, text: str) -> float:
    try:
        return time_of(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
