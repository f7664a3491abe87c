"""``codakc spectra map``."""

import argparse
from contextlib import nullcontext
from pathlib import Path

from codakc.cli.flags.options import add_spelling_arguments, refuse_to_overwrite, spelling_from
from codakc.errors import InputError
from codakc.readers.stress_drops import read_stress_drops
from codakc.textfiles import printable, whole_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--results",
        type=Path,
        nargs="+",
        action="extend",
        required=True,
        metavar="FILE",
        help="JSON or CSV from spectra measure, all with one calibration",
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="the HTML page to write")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the NetCDF grid to write; default: beside the report, with the ending .nc",
    )
    add_spelling_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    report, grid = arguments.report, arguments.output
    if not (report or grid):
        raise InputError("give --report for a page and a grid, or -o for the grid alone")
    # A device such as /dev/stdout has no place beside it.
    if grid is None and (report.is_file() or not report.exists()):
        grid = report.with_suffix(".nc")
        refuse_to_overwrite(arguments, grid, report)
    drops, total = read_stress_drops(arguments.results, spelling_from(arguments))

    # These take longer to load than an event takes to measure.
    from codakc.fitting.spectrum.sources.kriging import krige
    from codakc.report.spectra.stress_page import write_stress_report
    from codakc.writers.stress_grid import grid_bytes

    with (
        whole_file(report) if report else nullcontext() as page,
        whole_file(grid) if grid else nullcontext() as out,
    ):
        kriged = krige(drops)
        if out:
            out.buffer.write(grid_bytes(kriged.map, kriged.mean_lg_mpa, kriged.verdict))
        if page:
            write_stress_report(kriged, drops, total, page)
    print(
        f"{len(drops)} of {total} events have a stress drop. "
        f"The regional mean is {10**kriged.mean_lg_mpa:.3g} MPa.\n{kriged.verdict}"
    )
    if grid:
        print(printable(f"The grid is in {grid}."))
