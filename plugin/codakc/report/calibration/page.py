"""The HTML report of a calibration."""

from collections.abc import Mapping
from typing import Any, TextIO

from codakc.calibration.energy_class.model import Calibration
from codakc.fitting.energy_class.decay.slopes import slope_anomalies
from codakc.fitting.energy_class.fit import ScaleFit
from codakc.fitting.energy_class.summary import formula_text, magnitude_text
from codakc.fitting.energy_class.terms.entries import listed
from codakc.report.calibration import plots
from codakc.report.toolkit.templating import render_page

SCATTER_LABELS = {
    "before": "Kamchatka's curve, no terms",
    "curve_only": "Fitted curve, no terms",
    "paper": "Calibrated, --window paper",
    "full": "Calibrated, --window full",
}


def write_report(out: TextIO, calibration: Calibration, fits: Mapping[str, ScaleFit]) -> None:
    render_page(
        out,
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
