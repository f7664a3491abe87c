"""Write a self-contained HTML page from a Jinja2 template and Matplotlib figures.

A package keeps its templates in its own ``templates`` folder. They extend ``base.html`` and fill
its ``lead`` and ``content`` blocks. Whatever they are given is escaped.
"""

import base64
import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from codakc.textfiles import whole_file
from codakc.times import iso_time
from codakc.version import __version__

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
MISSING = "–"
CSS_PIXELS_PER_INCH = 96
IMAGE_PIXELS_PER_CSS_PIXEL = 1.75

_STYLE: dict[Any, Any] = {
    # A dollar sign in a station code or an event's ID is not a formula.
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.prop_cycle": matplotlib.rcsetup.cycler("color", COLOURS),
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


def write_page(path: Path, package: str, template: str, *, title: str, **values: Any) -> None:
    """Fill ``package``'s template. The file appears whole or not at all."""
    with whole_file(path) as out:
        render_page(out, package, template, title=title, **values)


def render_page(out: TextIO, package: str, template: str, *, title: str, **values: Any) -> None:
    """As ``write_page``, to an open file. Generators among the values are written as they go."""
    out.writelines(templates(package).get_template(template).generate(title=title, **values))


def templates(package: str) -> jinja2.Environment:
    """The package's templates and the shared ones, with the filters ``number`` and ``utc``."""
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(package), jinja2.PackageLoader("codakc.report")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, utc=utc)
    environment.globals.update(version=__version__, missing=MISSING)
    return environment


def number(value: float | None, form: str = ".2f") -> str:
    """A number with a true minus sign, or a dash for what was not measured."""
    if value is None or not math.isfinite(value):
        return MISSING
    text = format(value, form)
    if text.startswith(("-", "+")) and not text.strip("+-0.%"):
        return text[1:]
    return text.replace("-", "−")


def utc(time_s: float | None) -> str:
    """POSIX seconds as a date and time, to the second."""
    return MISSING if time_s is None else iso_time(time_s)[:19].replace("T", " ")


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
        mantissa, exponent = f"{x:.0e}".split("e")
        power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"10{power}" if mantissa == "1" else f"{mantissa}×10{power}"
