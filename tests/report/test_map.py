import pytest
from matplotlib.path import Path

from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Origin, Site
from codakc.report.measure.map_plot import map_plot
from codakc.report.toolkit.coastlines import land_within


@pytest.mark.parametrize(
    ("latitude", "longitude", "land"),
    [
        (55.0, 159.0, True),  # Kamchatka
        (52.7, 159.9, False),  # Avacha Bay
        (67.0, 179.9, True),  # Chukotka, on either side of 180°
        (67.0, -179.9, True),
        (67.0, 180.1, True),
        (42.0, 51.0, False),  # the Caspian Sea, a hole in Eurasia
        (-85.0, 10.0, True),
        (-85.0, -179.9, True),
        (-20.0, -173.0, False),  # Tonga Trench
    ],
)
def test_land_and_sea(latitude, longitude, land):
    outlines = land_within(longitude - 2, longitude + 2, latitude - 1, latitude + 1)
    assert sum(Path(each).contains_point((longitude, latitude)) for each in outlines) % 2 == land


def test_a_station_across_180_degrees_is_drawn_at_its_distance():
    origin, site = Origin(0.0, 52.0, 179.5, 10.0), Site("XX", "A", 52.5, -179.0)
    plot = map_plot(origin, [StationResult(stream="XX.A..BHZ", method="power", site=site)])
    [marker], (bar_px, bar_km) = plot["markers"], plot["scale_bar"]
    right_px, down_px = marker.x_px - plot["epicentre"][0], marker.y_px - plot["epicentre"][1]
    assert right_px > 0 > down_px
    assert abs(complex(right_px, down_px)) * bar_km / bar_px == pytest.approx(
        epicentral_km(origin, site), rel=0.01
    )
    assert {"179.5°E", "180°", "179°W"} <= {label for _, label in plot["x_ticks"]}
