"""Fill the Jinja2 templates, without Matplotlib, which is slow to load.

A page extends ``base.html`` and fills its ``lead`` and ``content`` blocks. Values are escaped.
"""

import math
import re
from typing import Any, TextIO

import jinja2

from codakc.times import iso_time
from codakc.version import __version__

MISSING = "–"
# Control characters, marks that turn the text around them backwards, and undecodable bytes.
_ILLEGIBLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def render_page(out: TextIO, template: str, *, title: str, **values: Any) -> None:
    """Generators among the values are written as they go."""
    out.writelines(templates().get_template(template).generate(title=title, **values))


def templates() -> jinja2.Environment:
    """The templates, with the filters ``number`` and ``utc``."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("codakc.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_legible,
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


def _legible(value: Any) -> Any:
    if isinstance(value, str) and _ILLEGIBLE.search(value):
        return type(value)(_ILLEGIBLE.sub("\N{REPLACEMENT CHARACTER}", value))
    return value
