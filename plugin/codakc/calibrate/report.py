"""The HTML report of a calibration."""

from collections.abc import Mapping
from typing import Any, TextIO

from codakc.calibrate import plots
from codakc.calibrate.calibrating import ScaleFit
from codakc.calibrate.slopes import slope_anomalies
from codakc.calibrate.stations import listed
from codakc.calibrate.summary import formula_text, magnitude_text
from codakc.calibration.model import Calibration
from codakc.report.page import render_page

SCATTER_LABELS = {
    "before": "Kamchatka's curve, no terms",
    "curve_only": "Fitted curve, no terms",
    "paper": "Calibrated, --window paper",
    "full": "Calibrated, --window full",
}


def write_report(out: TextIO, calibration: Calibration, fits: Mapping[str, ScaleFit]) -> None:
    render_page(
        out,
        "codakc.calibrate",
        "calibration.html",
        title=f"Calibration {calibration.name}",
        calibration=calibration,
        scatter_labels=SCATTER_LABELS,
        sections=[_section(name, fit, calibration) for name, fit in fits.items()],
    )


def _section(name: str, fit: ScaleFit, calibration: Calibration) -> dict[str, Any]:
    decay, slopes = fit.solution.decay, slope_anomalies(fit.solution)
    return {
        "name": name,
        "fit": fit,
        "scale": fit.scaled.scale,
        "record": calibration.provenance[name],
        "rejected": listed(fit.gathered.reasons),
        "formula": formula_text(name, fit),
        "magnitude": magnitude_text(fit),
        "curves": [plots.curve_figure(fit, zone) for zone in decay.shapes],
        "departures": plots.departure_figure(fit) if decay.departures.shapes else None,
        "stations": plots.station_figure(fit, slopes),
        "slopes": plots.slope_figure(fit, slopes),
        "residuals": plots.residual_figure(fit),
        "scatter": plots.scatter_figure(fit),
        "ties": [plots.tie_figure(fit, kind, line) for kind, line in fit.scaled.ties.items()],
    }
