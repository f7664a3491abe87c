from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from codakc import InputError
from codakc.readers.text.numbers import parse_angle, parse_number
from codakc.readers.text.tables import Spelling, Table

MOMENT_S = datetime(2019, 7, 26, 15, 19, 53, 500_000, timezone.utc).timestamp()


def table(text, encoding="utf-8", **how):
    columns = {"name": ("имя",), "level": ("уровень",)}
    return Table("t.csv", text.encode(encoding), columns, ["time"], Spelling(**how))


@pytest.mark.parametrize(
    "text",
    [
        "2019-07-26T15:19:53.5Z",
        "2019-07-26 15:19:53,500",
        "2019/07/26 15:19:53.5 UTC",
        "2019.07.26_15.19.53.5",
        "2019-07-27T03:19:53.5+12:00",
        "2019-07-26 08:19:53.5 -0700",
        "26.07.2019 15:19:53,5",
        "26/07/2019 15:19:53.5",
        "7/26/2019 3:19:53.5 PM",
        "26-Jul-19 15:19:53.5",
        "Fri, 26 Jul 2019 15:19:53.5 GMT",
        "July 26th, 2019 15:19:53.5",
        "26 июля 2019 г. 15:19:53,5",
        "20190726151953.5",
        "20190726T151953.5Z",
        "2019 07 26 15 19 53.5",
        "2019-207T15:19:53.5",
        "1564154393.5",
        "1564154393500",
        "43672,6388136574",
    ],
)
def test_spellings_of_one_moment(text):
    assert table(f"time;name\n{text};a\n").times(True) == [pytest.approx(MOMENT_S, abs=1e-3)]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time\n2019-07-26,15:19:53.5\n",
        "Дата;Время\n26.07.2019;15:19:53,5\n",
        "date time\n20190726 151953.5\n",
        "time name\n2019-07-26 15:19:53.5  a\n",
        "Year\tMonth\tDay\tHour\tMin\tSec\n2019\t7\t26\t15\t19\t53.5\n",
        "time (UTC+12),name\n2019-07-27 03:19:53.5,a\n",
        "sep=;\r\nEvents;;\r\n\r\nname;time;\r\n;;\r\na;2019-07-26 15:19:53.5;\r\nTotal: 1\r\n",
        '#Time | Name\n2019-07-26T15:19:53.5 | "a\n',
    ],
)
def test_layouts_of_one_moment(text):
    assert table(text).times(True) == [pytest.approx(MOMENT_S, abs=1e-3)]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251", "koi8-r", "cp866"]
)
def test_russian_in_each_encoding(encoding):
    read = table("Имя;Время;Уровень\nШивелуч;26.07.2019 1:02:03;−1,5\n".replace("−", "-"), encoding)
    assert (read.texts("name"), read.numbers("level")) == (["Шивелуч"], [-1.5])


def test_a_guessed_code_page_is_announced_and_can_be_overruled(caplog):
    text = "name,time\nZürich,2019-07-26\n"
    assert table(text, "cp1252").texts("name") == ["Zürich"]
    assert "--encoding" in caplog.text
    raw = text.encode("cp850")
    assert Table("t", raw, {"name": ()}, (), Spelling("cp850")).texts("name") == ["Zürich"]


def test_the_whole_column_settles_the_order_of_a_date():
    def months(*days, **how):
        times_s = table("time,name\n" + "".join(f"{day},a\n" for day in days), **how).times()
        return [datetime.fromtimestamp(each, timezone.utc).month for each in times_s]

    assert months("01/02/2024", "13/02/2024") == [2, 2]
    assert months("01/02/2024", "01/13/2024") == [1, 1]
    assert months("01.02.2024") == [2]
    assert months("01/02/2024", date_order="mdy") == [1]
    with pytest.raises(InputError, match=r"line 2.*'01/02/2024' is ambiguous; give --date-order"):
        months("01/02/2024")
    with pytest.raises(InputError, match=r"line 3.*not in the order dmy"):
        months("13/02/2024", "02/13/2024")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,level\n2019-07-26 15:19,1\n", "line 2.*no seconds"),
        ("time,level\n19:53.5,1\n", "line 2.*19:53.5"),
        ("time,level\n2019-02-30 01:02:03,1\n", "is not a date"),
        ("time,level\n2019-07-26 15:19:53,1,5\n", "3 cells under 2 headings; with decimal commas"),
        ("time,level,name\n2019-07-26 15:19:53,1", "line 2: 2 cells under 3"),
        ("time,level\n2019-07-26 15:19:53,12.Jan\n", "level '12.Jan' is not a number"),
        ("time;level\n2019-07-26 1:2:3;1.5\n2019-07-26 1:2:3;1,234\n", "line 3.*among decimal"),
        ("time,level,Level\n2019-07-26 15:19:53,1,2\n", "two columns for level"),
        ("Time (JST),level\n2019-07-26 15:19:53,1\n", "local time"),
        ("time (local),level\n2019-07-26 15:19:53,1\n", "local time"),
        ('time,name\n2019-07-26 1:2:3,"a\n2019-07-27 1:2:3,b\n', "line 2.*never closed"),
        ("when,level\n1,2\n", "no column for time; its headings are when, level"),
    ],
)
def test_what_cannot_be_known_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read = table(text)
        read.times(need_seconds=True), read.numbers("level")


@pytest.mark.parametrize(
    "text",
    ["-117.55", "−117,55", "117.55W", "W 117.55°", "117°33′ з.д.", "-117 33 00", "-1.1755e2"],
)
def test_spellings_of_one_longitude(text):
    assert parse_angle(text, "EW") == pytest.approx(-117.55)


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    with pytest.raises(InputError, match="line 2: a byte is not UTF-8"):
        Table("t", "Время;Имя\n".encode() + b"2019-07-26;\xe9\n", {}, (), Spelling())


def test_a_row_of_totals_is_no_entry(caplog):
    assert table("name,time,level\na,2019-07-26,1\nTotal,,1\n").texts("name") == ["a"]
    assert "line 3: 'Total' is taken for a remark" in caplog.text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back_with_either_mark(value):
    assert parse_number(repr(value)) == parse_number(repr(value).replace(".", ",")) == value


@given(st.text('0123456789-:.,;/ TZ"\n\r#+eя', max_size=40))
def test_no_row_crashes_the_reader(row):
    try:
        read = table(f"time,level\n{row}")
        assert len(read.times()) == len(read.numbers("level")) == len(read)
    except InputError as error:
        assert "t.csv" in str(error)
