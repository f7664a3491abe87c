"""The half of the page toolkit that needs no Matplotlib: templates, numbers and times."""

import math
import re
from pathlib import Path
from typing import Any, TextIO

import jinja2

from codakc.textfiles import whole_file
from codakc.times import iso_time
from codakc.version import __version__

MISSING = "–"
# Control characters, marks that turn the text around them backwards, and undecodable bytes.
_ILLEGIBLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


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
