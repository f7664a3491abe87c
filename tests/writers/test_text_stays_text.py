import csv
import errno
import io
import json

import pytest
from lxml import etree

from codakc import EventResult, InputError, Origin, Reason, Settings, StationResult
from codakc.cli.measure import WRITERS
from codakc.textfiles import whole_file

NAMES = ["=1+1", "+1", "-1+1", "@SUM(1)", "  =1", "\t=1", "a\r=1", "a;=1", 'a;"=1', '<b>&"\x1b[2J']


def written(kind, name):
    station = StationResult(stream=name, method="power", reason=Reason.GAP, detail=name)
    event = EventResult(
        id=name,
        origin=Origin(0.0, -10.5, -170.0, -1.0),
        kc=None,
        uncertainty=None,
        magnitude_type=None,
        magnitude=None,
        stations=(station,),
    )
    out = io.StringIO()
    WRITERS[kind]([event], Settings(), out)
    return out.getvalue()


@pytest.mark.parametrize("name", NAMES)
def test_no_cell_is_a_formula_and_numbers_stay_numbers(name):
    text = written("csv", name)
    (row,) = csv.DictReader(io.StringIO(text, newline=""))
    assert (row.pop("latitude"), row.pop("longitude"), row.pop("depth_km")) == (
        "-10.5",
        "-170.0",
        "-1.0",
    )
    split_at_semicolons = [cell for line in text.splitlines() for cell in line.split(";")]
    for cell in (*row.values(), *split_at_semicolons):
        assert not cell.lstrip(' "').startswith(tuple("=+-@\t\r"))


@pytest.mark.parametrize("name", NAMES)
def test_the_other_formats(name):
    assert json.loads(written("json", name))["events"][0]["id"] == name
    assert written("table", name).replace("\n", "").isprintable()
    for kind in ("quakeml", "scml"):
        tree = etree.fromstring(written(kind, name).encode())
        assert (len(tree.findall(".//{*}event")), tree.find(".//{*}b")) == (1, None)


def test_a_full_disk_spares_the_old_file(tmp_path):
    path = tmp_path / "classes.csv"
    path.write_text("old")
    with pytest.raises(InputError, match=r"cannot write .*No space"), whole_file(path) as out:
        out.write("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
