"""The figures of a calibration report."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from codakc.arrays import Floats
from codakc.calibration.energy_class.reader import load_calibration
from codakc.fitting.energy_class.data.readings import evenly
from codakc.fitting.energy_class.decay.slopes import Slopes
from codakc.fitting.energy_class.fit import ScaleFit
from codakc.fitting.energy_class.provenance import record_distances_km
from codakc.fitting.energy_class.solution import NETWORK
from codakc.fitting.energy_class.terms.tie import Line, is_class
from codakc.report.toolkit.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, inline, plotting

MOST_LINES = 250
MOST_POINTS = 4000
LEAST_GROUP = 5
# Gusev (1995): the band of a normal slope anomaly, in lg per 1000 s.
NORMAL_ALPHA = 0.6
ALPHA_LABEL = "α, lg per 1000 s"
ROW_PX = 15


def curve_figure(fit: ScaleFit, zone: str) -> Markup:
    """The envelopes on their curve, and below it the 1989 constructions."""
    shape, check = fit.solution.decay.shapes[zone], fit.checks[zone]
    curve, sample, typecurve = shape.curve, shape.sample, shape.typecurve
    aligned = curve.lg_amplitude(sample.times_s) + typecurve.residuals
    published = load_calibration().scale(sample.scale_name).curve(zone)
    with plotting(560, 430) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        for envelope in evenly(len(sample.event), MOST_LINES):
            own = sample.envelope == envelope
            top.plot(sample.times_s[own], aligned[own], color=GREY, lw=0.4, alpha=0.3, zorder=1)
        spread = np.interp(curve.times_s, typecurve.knots_s, typecurve.scatter)
        limits = curve.lg_amplitudes - spread, curve.lg_amplitudes + spread
        top.fill_between(curve.times_s, *limits, color=BLUE, alpha=0.3, lw=0, label="± one reading")
        top.plot(curve.times_s, curve.lg_amplitudes, color=BLUE, label="typecurve")
        top.plot(published.times_s, published.lg_amplitudes, "--", color=RED, label="Kamchatka")
        top.set(title=f"The {zone} curve", ylabel="lg (amplitude / Ac100)")
        top.set(xlim=(0, 1.03 * curve.end_s), ylim=(limits[0].min() - 0.2, limits[1].max() + 0.3))
        top.legend(loc="upper right")
        errors = 2 * typecurve.errors
        bottom.fill_between(typecurve.knots_s, -errors, errors, color=BLUE, alpha=0.2, lw=0)
        bottom.plot(check.times_s, check.alignment, ".-", color=ORANGE, lw=0.8, label="alignment")
        bottom.plot(check.times_s, check.gradient, ".-", color=GREEN, lw=0.8, label="gradient")
        bottom.set(xlabel="lapse time, s", ylabel="less typecurve")
        bottom.margins(y=0.5)
        bottom.legend(loc="upper right", ncols=2, borderpad=0)
        return inline(figure, f"The {zone} curve with its envelopes and cross-checks")


def departure_figure(fit: ScaleFit) -> Markup:
    """The stations that depart most are named."""
    shapes = {
        each.number: each.term.departure
        for each in fit.stations
        if each.number is not None and each.term and each.term.departure
    }
    ranked = sorted(shapes, key=lambda station: -np.ptp(shapes[station].lg_offsets))
    with plotting(560, 430) as figure:
        axes = figure.subplots()
        for rank, station in enumerate(ranked):
            (line,) = axes.plot(shapes[station].times_s, shapes[station].lg_offsets)
            if rank < 6:
                line.set(label=fit.solution.readings.code(station), zorder=3)
            else:
                line.set(color=GREY, lw=0.6, alpha=0.6)
        axes.set(title="Departures", xlabel="lapse time, s", ylabel="station less curve, lg")
        axes.set_xlim(0, 1.03 * fit.solution.decay.shapes[NETWORK].curve.end_s)
        axes.legend()
        return inline(figure, "How each station's coda departs from the curve")


def station_figure(fit: ScaleFit, slopes: Slopes) -> Markup:
    """Term, residuals and slope anomaly, a row for each station."""
    terms = fit.solution.terms
    rows = sorted(
        (each.term.delta_st or 0.0, each.term.delta_st_error or 0.0, each.code, each.number)
        for each in fit.stations
        if each.term
    )
    values, errors, codes, numbers = zip(*rows, strict=True)
    with plotting(1140, 90 + ROW_PX * len(rows)) as figure:
        left, middle, right = figure.subplots(1, 3, sharey=True)
        left.errorbar(values, range(len(rows)), xerr=2 * np.array(errors), fmt="o", color=BLUE)
        left.set(title="Station terms", xlabel="δst ± 2 errors, class units")
        left.set_yticks(range(len(rows)), codes)
        left.set_ylim(-0.7, len(rows) - 0.3)
        _ranges(middle, [terms.residuals[terms.levels.station == number] for number in numbers])
        middle.set(title="Residuals", xlabel="record less event, lg")
        right.axvspan(-NORMAL_ALPHA, NORMAL_ALPHA, color=GREEN, alpha=0.15, lw=0)
        _ranges(right, [1e3 * slopes.alphas_per_s[slopes.station == number] for number in numbers])
        right.set(title="Slope anomaly by station", xlabel=ALPHA_LABEL)
        for axes in (left, middle, right):
            axes.axvline(0, color=GREY, lw=0.8)
        return inline(figure, "Term, residuals and slope anomaly of each station")


def slope_figure(fit: ScaleFit, slopes: Slopes) -> Markup:
    with plotting(1140, 270) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        columns = {"depth, km": _depths_km(fit), "class": fit.scaled.classes}
        for axes, (label, of_events) in zip(panels, columns.items(), strict=True):
            axes.axhspan(-NORMAL_ALPHA, NORMAL_ALPHA, color=GREEN, alpha=0.15, lw=0)
            _cloud(axes, of_events[slopes.event], 1e3 * slopes.alphas_per_s)
            axes.set(title=f"Slope anomaly by {label.split(',')[0]}", xlabel=label)
        panels[0].set_ylabel(ALPHA_LABEL)
        return inline(figure, "The slope anomaly against depth and class")


def residual_figure(fit: ScaleFit) -> Markup:
    terms, sources = fit.solution.terms, fit.solution.readings.sources
    days = np.array([source.origin.time_s for source in sources])[terms.levels.event] / 86400
    columns = {
        "distance, km": record_distances_km(fit),
        "readings in the window": terms.levels.readings,
        "days from the first event": days - days.min(),
    }
    with plotting(1140, 270) as figure:
        panels = figure.subplots(1, len(columns), sharey=True)
        for axes, (label, values) in zip(panels, columns.items(), strict=True):
            _cloud(axes, values, terms.residuals)
            axes.set_xlabel(label)
        panels[0].set(title="Residuals of the fit", ylabel="record less event, lg")
        return inline(figure, "Residuals against distance, window length and time")


def scatter_figure(fit: ScaleFit) -> Markup:
    edges = np.linspace(-0.6, 0.6, 41)
    with plotting(560, 280) as figure:
        axes = figure.subplots()
        for name, label, colour in (("before", "before", RED), ("full", "after, held out", BLUE)):
            if len(residuals := fit.scatter[name].residuals):
                counts = np.histogram(residuals.clip(edges[0], edges[-1]), edges)[0]
                shares = 100 * counts / len(residuals)
                axes.stairs(shares, edges, fill=True, alpha=0.5, color=colour, label=label)
        axes.set(xlabel="record less its event's mean, lg", ylabel="% of records")
        if axes.patches:
            axes.legend()
        return inline(figure, "Scatter before and after the calibration")


def tie_figure(fit: ScaleFit, kind: str, line: Line) -> Markup:
    level = "lg S120" if fit.solution.readings.scale_name == "power" else "lg 2A100"
    ends = np.array([line.x.min(), line.x.max()])
    with plotting(560, 340) as figure:
        axes = figure.subplots()
        axes.plot(line.x, line.y, "o", color=BLUE, alpha=0.6, mew=0, ms=5)
        axes.plot(ends, line.intercept + line.slope * ends, color=INK)
        axes.set(title=f"Tie to {kind}", xlabel=level if is_class(kind) else "Kc")
        axes.set_ylabel(
            f"catalogue {kind}, less its depth shift" if line.shifts else f"catalogue {kind}"
        )
        return inline(figure, f"The catalogue's {kind} against the coda's level")


def _depths_km(fit: ScaleFit) -> Floats:
    return np.array([source.origin.depth_km for source in fit.solution.readings.sources], float)


def _ranges(axes: Axes, groups: list[Floats]) -> None:
    """The median, the middle half and the middle nine tenths of each group."""
    for row, values in enumerate(groups):
        if len(values):
            low, lower, median, upper, high = np.percentile(values, (5, 25, 50, 75, 95))
            axes.plot([low, high], [row, row], color=BLUE, lw=0.7)
            axes.plot([lower, upper], [row, row], color=BLUE, lw=3.5, solid_capstyle="butt")
            axes.plot(median, row, "|", color=INK, ms=8)


def _cloud(axes: Axes, x: Floats, y: Floats) -> None:
    """Points, and the medians of equal groups of them."""
    known = np.flatnonzero(np.isfinite(x))
    known = known[np.argsort(x[known], kind="stable")]
    shown = known[evenly(len(known), MOST_POINTS)]
    axes.axhline(0, color=GREY, lw=0.8)
    axes.plot(x[shown], y[shown], ".", color=BLUE, alpha=0.35, mew=0, ms=6)
    if len(known) >= 2 * LEAST_GROUP:
        groups = np.array_split(known, min(8, len(known) // LEAST_GROUP))
        medians = [[np.median(values[group]) for group in groups] for values in (x, y)]
        axes.plot(*medians, "o-", color=INK, ms=3)
