"""Each station's class less the network's, against distance."""

from dataclasses import dataclass
from typing import Any

from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.report.toolkit.svg import Axis, Labels, Pixel
from codakc.report.toolkit.templating import number

WIDTH_PX, HEIGHT_PX = 570, 300
LEFT_PX, RIGHT_PX, TOP_PX, BOTTOM_PX = 54, 560, 6, 264
LEAST_REACH, GREATEST_REACH = 0.5, 2.5


@dataclass(frozen=True)
class Point:
    """A record with a class. One beyond the axis is drawn at the edge, its value in the label."""

    number: int
    result: StationResult
    residual: float
    x_px: float
    y_px: float
    bar_px: tuple[float, float]
    label: str
    label_px: Pixel | None


def residual_plot(event: EventResult) -> dict[str, Any] | None:
    """None for an event without a class."""
    if event.kc is None:
        return None
    rows = [
        (place, result, result.distance_km, result.kc - event.kc, result.uncertainty or 0.0)
        for place, result in enumerate(event.stations)
        if result.kc is not None and result.distance_km is not None
    ]
    needed = max((abs(residual) + sigma for *_, residual, sigma in rows), default=0.0)
    reach = min(max(1.08 * needed, LEAST_REACH), GREATEST_REACH)
    farthest_km = max((distance_km for _, _, distance_km, _, _ in rows), default=0.0)
    x = Axis(0.0, max(1.12 * farthest_km, 10.0), LEFT_PX, RIGHT_PX)
    y = Axis(-reach, reach, BOTTOM_PX, TOP_PX)
    labels = Labels(x, [(x.at(row[2]), y.at(row[3])) for row in rows])
    points = []
    for place, result, distance_km, residual, sigma in sorted(rows, key=lambda row: -abs(row[3])):
        label = result.station.partition(".")[2]
        if abs(residual) > reach:
            label += f" {number(residual, '+.1f')}"
        at_px = x.at(distance_km), y.at(residual)
        bar_px = y.at(residual + sigma), y.at(residual - sigma)
        points.append(
            Point(place, result, residual, *at_px, bar_px, label, labels.place(label, at_px))
        )
    spread = event.uncertainty or 0.0
    return {
        "size": (WIDTH_PX, HEIGHT_PX),
        "x": x,
        "y": y,
        "x_ticks": x.ticks(10),
        "y_ticks": y.ticks(8, "+.1f"),
        "band_px": (y.at(spread), y.at(-spread)),
        "points": points,
    }
