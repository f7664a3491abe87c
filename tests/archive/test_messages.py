"""A run that cannot go on says why in one line, and shows no password."""

import errno
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from codakc.archive import measurers
from testbed.commands import codakc, qopen_inputs


@pytest.mark.parametrize("flags", [[], ["--output=/dev/full"]])
def test_a_full_disk(flags):
    command = [sys.executable, "-m", "codakc", "measure", *qopen_inputs(), "--streams=GR.BUG"]
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*command, *flags], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "No space left on device" in run.stderr


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("error", "message"),
    [(MemoryError(), "not enough memory"), (OSError(errno.EDQUOT, "Over quota"), "Over quota")],
)
def test_a_lack_of_room_while_measuring(monkeypatch, jobs, error, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(measurers, "measure_event", fail)
    run = codakc("measure", *qopen_inputs(), f"--jobs={jobs}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert message in run.err


def test_a_catalogue_beyond_the_memory_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (20_000_000, 20_000_000))
    path = tmp_path / "many.csv"
    path.write_text("time,lat,lon\n" + "2019-07-26T01:02:03,1,2\n" * 35_000)
    run = codakc("measure", *qopen_inputs(), f"--events={path}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "not enough memory for the 35,001 lines" in run.err


@pytest.mark.parametrize("password", ["sesame", "ses@me/ses//ame", "open sesame", "ses:ame\\"])
@pytest.mark.parametrize(
    "word",
    [
        "--events=mysql://sysop:{}@127.0.0.1/seiscomp",
        "--events=sysop:{}@127.0.0.1/seiscomp",
        "--stations=postgresql://sysop:{}@127.0.0.1/seiscomp",
        "--calibration=mysql://sysop:{}@127.0.0.1/seiscomp",
        "--database=mysql://sysop:{}@127.0.0.1/seiscomp",
        "--jobs=mysql://sysop:{}@127.0.0.1/seiscomp",
        "--events=http://sysop:{}@127.0.0.1",
    ],
)
def test_a_password_is_never_printed(word, password, monkeypatch):
    monkeypatch.setattr("codakc.readers.fdsn.fetch", lambda url: b"")
    run = codakc("measure", *qopen_inputs(), word.format(password))
    assert run.status == 2
    assert not re.search(r"\bses|ame@", run.out + run.err)


def test_a_token_in_a_query_is_not_printed(monkeypatch):
    monkeypatch.setattr("codakc.readers.fdsn.fetch", lambda url: b"")
    run = codakc("measure", *qopen_inputs(), "--events=http://127.0.0.1/query?token=sesame&a=1")
    assert "?token=***&a=1 finds no event" in run.err
