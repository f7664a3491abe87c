"""Matplotlib figures in the reports' style, inlined into a page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib import rcsetup, ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from codakc.report.toolkit.svg import scientific
from codakc.report.toolkit.templating import number

# Okabe and Ito's colours, which colour-blind readers can tell apart. style.css has the same.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY, FAINT = "#1c2630", "#66727f", "#e3e7eb"
CSS_PIXELS_PER_INCH = 96
IMAGE_PIXELS_PER_CSS_PIXEL = 1.75

_STYLE: dict[Any, Any] = {
    # A dollar sign in a station code or an event's ID is not a formula.
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.prop_cycle": rcsetup.cycler("color", COLOURS),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}


@contextmanager
def plotting(width_px: int = 560, height_px: int = 340) -> Iterator[Figure]:
    """A figure in the reports' style. Draw on it, and call ``inline``, inside the block."""
    with matplotlib.rc_context():
        # The user's matplotlibrc may ask for LaTeX, or for a dark background.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield Figure(
            figsize=(width_px / CSS_PIXELS_PER_INCH, height_px / CSS_PIXELS_PER_INCH),
            dpi=CSS_PIXELS_PER_INCH * IMAGE_PIXELS_PER_CSS_PIXEL,
            layout="constrained",
        )


def inline(figure: Figure, description: str) -> Markup:
    """An ``<img>`` that holds the figure. The description is for those who cannot see it."""
    _label_log_axes_plainly(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    # With a palette the file is a third of the size.
    picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
    png = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(png, "PNG")
    width_px, height_px = (round(side / IMAGE_PIXELS_PER_CSS_PIXEL) for side in size)
    return Markup('<img width="{}" height="{}" alt="{}" src="data:image/png;base64,{}">').format(
        width_px, height_px, description, base64.b64encode(png.getvalue()).decode()
    )


def _label_log_axes_plainly(figure: Figure) -> None:
    """Matplotlib writes powers of ten as formulas, which are switched off."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
                axis.set_major_formatter(_PlainLogFormatter())
            if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
                axis.set_minor_formatter(_PlainLogFormatter(labelOnlyBase=False))


class _PlainLogFormatter(ticker.LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        if 1e-3 <= abs(x) < 1e5:
            return number(x, "g")
        return scientific(x, 1).removeprefix("1×")
