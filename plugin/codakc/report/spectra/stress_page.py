"""The page of ``spectra map``."""

from collections.abc import Sequence
from typing import TextIO

from codakc.fitting.spectrum.sources.kriging import Kriged
from codakc.readers.stress_drops import StressDrop
from codakc.report.spectra.maps import plot_stress
from codakc.report.toolkit.templating import render_page


def write_stress_report(
    kriged: Kriged, drops: Sequence[StressDrop], event_count: int, out: TextIO
) -> None:
    render_page(
        out,
        "stress_map.html",
        title="Map of stress drop",
        kriged=kriged,
        used=len(drops),
        total=event_count,
        plot=plot_stress(kriged.map, kriged.mean_lg_mpa, drops),
    )
