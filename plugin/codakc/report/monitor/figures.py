"""The figures of Gusev (1995): the network at a glance, and each station's series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import dates
from matplotlib.axes import Axes

from codakc.arrays import Floats
from codakc.kernel.signal.averages import median
from codakc.monitor.analysis import Station
from codakc.monitor.marks import Mark
from codakc.monitor.paper import NORMAL_ALPHA_PER_S
from codakc.monitor.series.values import COMPONENTS
from codakc.report.toolkit import figures as page

WIDTH_PX = 1150
CAUSE_COLOURS = {"instrument": page.RED, "medium": page.GREEN, "undecided": page.ORANGE}
MOST_POINTS = 20_000
ROW_CLASSES = 1.5


@dataclass(frozen=True)
class Figures:
    """All figures share one span of time."""

    span_s: tuple[float, float]
    marks: Sequence[Mark]

    def overview(self, stations: Sequence[Station]) -> Markup:
        """Group medians with their errors, a row for each station."""
        with page.plotting(WIDTH_PX, 60 + 56 * len(stations)) as figure:
            axes = figure.subplots()
            for row, station in enumerate(stations):
                groups = station.groups(station.delta)
                heights = np.clip(groups.median / ROW_CLASSES, -0.5, 0.5) - row
                _medians(axes, groups.time_s, heights, groups.error / ROW_CLASSES, page.BLUE, 2.5)
                for each in station.anomalies:
                    span, colour = _days([each.start_s, each.end_s]), CAUSE_COLOURS[each.cause]
                    axes.fill_between(span, -row - 0.5, -row + 0.5, color=colour, alpha=0.2, lw=0)
                own_s = [mark.time_s for mark in self.marks if mark.concerns(station.code)]
                axes.plot(_days(own_s), [0.3 - row] * len(own_s), "*", color=page.INK, ms=7)
            axes.set_yticks(-np.arange(len(stations)), [station.code for station in stations])
            axes.set_ylim(0.4 - len(stations), 0.6)
            self._time_axis(axes)
            return page.inline(figure, "Group medians of ΔKc at each station against time")

    def station(self, station: Station) -> Markup:
        """ΔKc, and below it whichever witnesses the results hold."""
        witnesses = station.witnesses
        panels = {
            "components": {
                name: _from_normal(station.delta + column, station)
                for name, column in zip(COMPONENTS, witnesses.components.T, strict=True)
            },
            "coda − direct": {"": _from_normal(witnesses.coda_over_direct, station)},
            "α, 0.001 /s": {"": 1000 * station.rows.alpha_per_s},
        }
        panels = {
            label: curves
            for label, curves in panels.items()
            if all(np.isfinite(each).sum() >= station.group_size for each in curves.values())
        }
        with page.plotting(WIDTH_PX, 230 + 95 * len(panels)) as figure:
            heights = [2.2] + [1] * len(panels)
            column = figure.subplots(
                len(heights), sharex=True, squeeze=False, height_ratios=heights
            )[:, 0]
            self._residuals(column[0], station)
            for axes, (label, curves) in zip(column[1:], panels.items(), strict=True):
                _witness(axes, station, label, curves)
            for axes in column:
                for each in station.anomalies:
                    span = _days([each.start_s, each.end_s])
                    axes.axvspan(*span, color=CAUSE_COLOURS[each.cause], alpha=0.2, lw=0)
            self._time_axis(column[-1])
            figure.align_ylabels()
            return page.inline(figure, f"ΔKc of {station.code} against time")

    def _residuals(self, axes: Axes, station: Station) -> None:
        groups = station.groups(station.delta)
        levels = [0.0, *(each.shift for each in station.anomalies)]
        reach = max(3.5 * (station.scatter or 0.0), 0.4)
        low, high = min(levels) - reach, max(levels) + reach
        every = -(-len(station.delta) // MOST_POINTS)
        days, delta = _days(station.time_s[::every]), station.delta[::every]
        size = 6 if len(delta) < 150 else 2.5
        axes.plot(days, delta, ".", color=page.GREY, alpha=0.5, ms=size, mew=0)
        for beyond, limit, marker in ((delta > high, high, "^"), (delta < low, low, "v")):
            limits = np.full(beyond.sum(), limit)
            axes.plot(
                days[beyond],
                limits,
                marker,
                color=page.GREY,
                ms=3,
                mew=0,
                clip_on=False,
                in_layout=False,
            )
        axes.axhline(0, color=page.INK, lw=0.6)
        _medians(axes, groups.time_s, groups.median, groups.error, page.BLUE, 3.5)
        for each in station.anomalies:
            span, colour = _days([each.start_s, each.end_s]), CAUSE_COLOURS[each.cause]
            axes.plot(span, [each.shift] * 2, color=colour, lw=2)
        for mark in self.marks:
            if mark.concerns(station.code) and self.span_s[0] <= mark.time_s <= self.span_s[1]:
                day = float(_days(mark.time_s))
                axes.axvline(day, color=page.INK, lw=0.7, ls=":")
                axes.annotate(
                    f"★ {mark.label[:30]}",
                    (day, high),
                    (-4, 2),
                    textcoords="offset points",
                    fontsize=8,
                )
        axes.set(ylim=(low, high), ylabel="ΔKc")

    def _time_axis(self, axes: Axes) -> None:
        locator: Any = dates.AutoDateLocator(maxticks=14)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        axes.set_xlim(*_days(self.span_s))


def _witness(axes: Axes, station: Station, label: str, curves: dict[str, Floats]) -> None:
    for colour, (name, series) in zip(
        (page.BLUE, page.PURPLE, page.SKY), curves.items(), strict=False
    ):
        groups = station.groups(series)
        _medians(axes, groups.time_s, groups.median, groups.error, colour, 2.5, name)
    if len(curves) > 1:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    if label.startswith("α"):
        normal = 1000 * NORMAL_ALPHA_PER_S
        axes.axhspan(-normal, normal, color=page.GREY, alpha=0.2, lw=0)
    axes.axhline(0, color=page.INK, lw=0.6)
    axes.set_ylabel(label)


def _medians(
    axes: Axes,
    time_s: Floats,
    medians: Floats,
    errors: Floats,
    colour: str,
    size: float,
    label: str = "",
) -> None:
    days = _days(time_s)
    # One broken line draws far faster than an error bar for each group.
    bars = np.column_stack([medians - errors, medians + errors, np.full(len(days), np.nan)])
    axes.plot(np.repeat(days, 3), bars.ravel(), color=colour, lw=0.7)
    axes.plot(days, medians, "o", color=colour, ms=size, mew=0, label=label)


def _from_normal(series: Floats, station: Station) -> Floats:
    normal = series[station.normal & np.isfinite(series)]
    return series - (median(normal) if len(normal) else 0.0)


def _days(time_s: Any) -> Floats:
    """Matplotlib's dates."""
    offset_days = dates.date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]
    days: Floats = np.asarray(time_s, dtype=float) / 86400 + offset_days
    return days
