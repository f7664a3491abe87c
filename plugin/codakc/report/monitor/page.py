"""The HTML report."""

from collections.abc import Sequence
from typing import TextIO

from codakc.monitor import output
from codakc.monitor.analysis import Findings
from codakc.monitor.marks import Mark
from codakc.report.monitor.figures import Figures
from codakc.report.toolkit.templating import render_page

STATIONS_IN_OVERVIEW = 25
LEAST_MARGIN_S = 3600.0


def write_report(findings: Findings, marks: Sequence[Mark], out: TextIO) -> None:
    """Figures are drawn as the page is written, so that one at a time is in memory."""
    time_s = findings.selection.values.time_s
    first_s, last_s = float(time_s.min()), float(time_s.max())
    margin_s = max(0.01 * (last_s - first_s), LEAST_MARGIN_S)
    searched = [station for station in findings.stations if station.searched]
    render_page(
        out,
        "monitor.html",
        title="Coda level at each station",
        findings=findings,
        words=output,
        figures=Figures((first_s - margin_s, last_s + margin_s), marks),
        overviews=[
            searched[first : first + STATIONS_IN_OVERVIEW]
            for first in range(0, len(searched), STATIONS_IN_OVERVIEW)
        ],
        marks=marks,
    )
