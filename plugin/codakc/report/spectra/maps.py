"""Maps of Q and of stress drop."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from codakc.arrays import Floats
from codakc.calibration.spectrum.grid import longitudes_near, positions_deg
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.fitting.spectrum.tomography.fit import Resolution
from codakc.kernel.signal.geometry import Ray
from codakc.readers.stress_drops import StressDrop
from codakc.report.toolkit.coastlines import land_within
from codakc.report.toolkit.figures import GREY, INK, inline, plotting
from codakc.report.toolkit.templating import number

# Below so many rays in a cell, the map of Q is left blank.
LEAST_RAYS = 0.5
STEPS = 10


def plot_q(path: MappedPath, resolution: Resolution, rays: Sequence[Ray], band: str) -> Markup:
    """Q, the density of rays, and the checkerboard test."""
    middle_deg = path.frame.longitude_deg
    north_deg, east_deg = positions_deg(path.frame.nodes(path.anomalies.shape))
    east_deg = longitudes_near(east_deg, middle_deg)
    blank = resolution.density < LEAST_RAYS
    losses = np.where(blank, np.nan, 1000 * (path.distance.inverse_q + path.anomalies))
    usual = 1000 * path.distance.inverse_q
    reach = max(float(np.nanmax(np.abs(losses - usual), initial=0.0)), 1e-3)
    most_rays = max(float(resolution.density.max()), 10.0)
    layers = (
        (
            f"1000/Q, {band}",
            losses,
            "RdBu_r",
            MaxNLocator(STEPS).tick_values(usual - reach, usual + reach),
        ),
        ("Rays in a cell", resolution.density, "YlGn", _round_steps(LEAST_RAYS, most_rays)),
        (
            "Checkerboard test",
            resolution.recovered.clip(-1.3, 1.3),
            "PuOr_r",
            np.arange(-7, 8, 2) / 5,
        ),
    )
    sites_deg = np.array(list({(r.site.longitude_deg, r.site.latitude_deg) for r in rays}))
    with plotting(1140, 360) as figure:
        panels = figure.subplots(1, 3, sharex=True, sharey=True)
        bars = []
        for axes, (title, values, colours, levels) in zip(panels, layers, strict=True):
            mesh = axes.contourf(east_deg, north_deg, values, levels, **_style(colours, levels))
            bars.append(figure.colorbar(mesh, ax=axes, shrink=0.8, format="%g"))
            axes.plot(
                longitudes_near(sites_deg[:, 0], middle_deg),
                sites_deg[:, 1],
                "^",
                c=INK,
                mec="w",
                mew=0.4,
            )
            _geography(axes, title, north_deg, east_deg)
        bars[0].formatter = FuncFormatter(_with_q)
        panels[2].contour(east_deg, north_deg, resolution.planted, [0], colors=GREY, linewidths=0.4)
        return inline(figure, f"Maps of Q, ray density and a checkerboard test at {band}")


def plot_stress(stress_map: StressMap, mean_lg_mpa: float, drops: Sequence[StressDrop]) -> Markup:
    """The stress drop with its events and contours of its error, and that error."""
    north_deg, east_deg = stress_map.latitudes_deg, stress_map.longitudes_deg
    own_mpa = 10 ** np.array([each.lg_mpa for each in drops])
    epicentres = (
        longitudes_near(np.array([each.longitude_deg for each in drops]), float(east_deg.mean())),
        [each.latitude_deg for each in drops],
    )
    reach = max(float(np.quantile(np.abs(np.log10(own_mpa) - mean_lg_mpa), 0.95)), 0.3)
    levels_mpa = 10 ** (mean_lg_mpa + np.linspace(-reach, reach, STEPS))
    style = _style("RdYlBu_r", levels_mpa)
    errors, size = stress_map.errors, float(np.clip(3000 / len(drops), 2, 22))
    with plotting(1140, 500) as figure:
        left, right = figure.subplots(1, 2, sharex=True, sharey=True)
        mesh = left.pcolormesh(
            east_deg, north_deg, 10 ** (mean_lg_mpa + stress_map.anomalies), **style
        )
        left.scatter(*epicentres, size, own_mpa, edgecolors=INK, linewidths=0.3, zorder=3, **style)
        figure.colorbar(
            mesh, ax=left, shrink=0.8, ticks=levels_mpa, format=FuncFormatter(_two_digits)
        )
        if np.ptp(errors) > 0.02:
            lines = left.contour(east_deg, north_deg, errors, 3, colors=GREY, linewidths=0.6)
            left.clabel(lines, fontsize=7)
        levels = MaxNLocator(7).tick_values(0, max(errors.max(), 0.2))
        mesh = right.pcolormesh(east_deg, north_deg, errors, **_style("Purples", levels))
        right.plot(*epicentres, ".", c=INK, ms=2)
        figure.colorbar(mesh, ax=right, shrink=0.8)
        _geography(left, "Stress drop, MPa", north_deg, east_deg)
        _geography(right, "Standard error of the map, lg", north_deg, east_deg)
        return inline(figure, "Maps of the kriged stress drop and of its error")


def _style(colours: str, levels: Any) -> dict[str, Any]:
    """A few flat colours, which survive the small palette of an inlined image."""
    count = len(levels) - 1
    return {"cmap": colormaps[colours].resampled(count), "norm": BoundaryNorm(levels, count)}


def _round_steps(least: float, most: float) -> list[float]:
    steps = [digit * 10.0**power for power in range(9) for digit in (1, 3)]
    return [least, *(step for step in steps if least < step < 3.4 * most)]


def _two_digits(value: float, _: int) -> str:
    return number(float(f"{value:.2g}"), "g")


def _with_q(loss: float, _: int) -> str:
    return number(loss, ".3g") + (f" (Q {1000 / loss:.0f})" if loss > 1e-3 else "")


def _geography(axes: Axes, title: str, north_deg: Floats, east_deg: Floats) -> None:
    west, east, south, north = east_deg.min(), east_deg.max(), north_deg.min(), north_deg.max()
    # The outlines are cut beyond the frame, so that the cuts do not look like coasts.
    for outline in land_within(west - 1, east + 1, south - 1, north + 1):
        axes.fill(*outline.T, fill=False, ec=INK, lw=0.5, zorder=2)
    aspect = 1 / max(math.cos(math.radians((south + north) / 2)), 0.05)
    axes.set(title=title, xlim=(west, east), ylim=(south, north), aspect=aspect)
    axes.grid(visible=False)
    for axis, letters in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, letters)))


def _degrees(letters: str, value: float, _: int) -> str:
    value = round((value + 180) % 360 - 180, 6)
    letter = letters[1] if value < 0 else letters[0]
    return f"{abs(value):g}°{letter if value % 180 else ''}"
