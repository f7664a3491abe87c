"""Read SeisComP's database through its own bindings, which only its own Python can import."""

import json
import re
import subprocess
from pathlib import Path
from tempfile import TemporaryFile

from codakc.errors import InputError
from codakc.host.datamodel.database import time_of
from codakc.host.setup.installation import Installation
from codakc.monitor.series.values import NAN, Collector


def read_database(
    installation: Installation, uri: str, collector: Collector, magnitude_type: str
) -> dict[str, list[float]]:
    """Collect the classes of each event's preferred origin, and return the inventory's dates.

    An empty URI stands for the database in SeisComP's configuration. No message quotes the URI.
    """
    if not re.fullmatch(r"[\w()]+", magnitude_type):
        raise InputError(f"--type {magnitude_type!r} is not a magnitude type")
    script = (Path(__file__).parent / "class_query.py").read_text()
    # -c keeps this package's folder off the other Python's path.
    command = [str(installation.root / "bin" / "seiscomp"), "exec", "seiscomp-python", "-c", script]
    events: dict[str, int] = {}
    epochs: dict[str, list[float]] = {}
    with TemporaryFile() as answer:
        request = json.dumps({"uri": uri, "type": magnitude_type}).encode()
        done = subprocess.run(
            command, input=request, stdout=answer, stderr=subprocess.PIPE, check=False
        )
        answer.seek(0)
        for kind, *fields in (json.loads(line) for line in answer if line.startswith(b'["')):
            if kind == "error":
                raise InputError(f"--database: {fields[0]}")
            if kind == "class":
                _collect(fields, events, collector)
            else:
                dates = epochs.setdefault(".".join(fields[:4]), [])
                dates += [time_of(text) for text in fields[4:] if text]
    if done.returncode != 0:
        # Other output could hold the password.
        missing = re.search(rb"(ModuleNotFound|Import)Error: .*|.*: not found", done.stderr)
        cause = missing[0].decode(errors="replace") if missing else f"status {done.returncode}"
        raise InputError(f"--database: SeisComP's Python bindings failed ({cause})")
    return epochs


def _collect(fields: list[str], events: dict[str, int], collector: Collector) -> None:
    name, kind, time, microseconds, depth, latitude, longitude, network_kc, *record = fields
    *codes, kc, passed, outlier = record
    if kind in ("not existing", "duplicate"):
        collector.left_out["not_an_event"] += 1
        return
    if name not in events:
        place = (float(each or NAN) for each in (network_kc, depth, latitude, longitude))
        events[name] = collector.event(name, time_of(time, microseconds), *place)
    if collector.admits(passed not in ("0", "f"), None if outlier == "0" else "outlier"):
        collector.value(events[name], ".".join(codes), float(kc))
