import base64
import io

import lxml.html
import matplotlib
import pytest
from PIL import Image

from codakc.report.toolkit.figures import inline, plotting
from codakc.report.toolkit.templating import number, render_page, utc

MARKUP = '<b title="x">$\\frac{$ 震 &amp;'


def test_text_stays_text(tmp_path):
    with (tmp_path / "page.html").open("w", encoding="utf-8") as out:
        render_page(out, "base.html", title=MARKUP)
    page = lxml.html.parse(tmp_path / "page.html")
    assert page.findtext(".//h1") == MARKUP
    assert page.find(".//b") is None


@pytest.mark.filterwarnings("error")
def test_a_figure_takes_any_text_and_ignores_the_users_style():
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        with plotting(300, 200) as figure:
            figure.subplots().set_title(MARKUP)
            image = lxml.html.fromstring(inline(figure, MARKUP))
        assert matplotlib.rcParams["text.usetex"]
    assert (image.get("alt"), image.get("width"), image.get("height")) == (MARKUP, "300", "200")
    picture = Image.open(io.BytesIO(base64.b64decode(image.get("src").partition(",")[2])))
    assert picture.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_logarithmic_axes_are_labelled_without_formulas():
    with plotting() as figure:
        axes = figure.subplots()
        axes.loglog([0.1, 10], [1e15, 1e18])
        inline(figure, "")
    assert {"0.1", "1", "10"} <= {label.get_text() for label in axes.get_xticklabels()}
    assert "10¹⁶" in {label.get_text() for label in axes.get_yticklabels()}


def test_numbers_and_times():
    assert [number(v, "+.2f") for v in (-0.5, -0.001, 0.25, None)] == [
        "−0.50",
        "0.00",
        "+0.25",
        "–",
    ]
    assert utc(86400.7) == "1970-01-02 00:00:00"
