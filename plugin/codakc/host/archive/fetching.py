"""Have a SeisComP export its events, inventory and bindings."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

from codakc.errors import InputError
from codakc.host.archive.request import ANSWER, Answer, Request
from codakc.host.setup.installation import Installation
from codakc.host.setup.launcher import REMEDY, host_python


def export(installation: Installation, request: Request, folder: Path) -> Answer:
    try:
        python = host_python(installation, "codakc.host.archive.export")
    except InputError as error:
        raise InputError(f"--seiscomp: {error}. To mend that, {REMEDY}") from None
    script = f"{python.loader}\nsys.exit(main())"
    done = subprocess.run(
        [installation.root / "bin" / "seiscomp", "exec", python.program, "-c", script],
        input=json.dumps(vars(replace(request, folder=str(folder)))),
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode != 0 or not (folder / ANSWER).exists():
        raise InputError(
            f"--seiscomp: cannot read the database ({_cause(done.stderr, done.returncode)}); "
            "check that it runs, or name it with --database"
        )
    answer = Answer(**json.loads((folder / ANSWER).read_text()))
    if not answer.events_chosen:
        found = (
            f"none of the {answer.events_in_span} events in that time has that magnitude and place"
        )
        raise InputError(
            f"--seiscomp: {found if answer.events_in_span else 'no event in that time'}"
        )
    return answer


def _cause(log: str, status: int) -> str:
    said = re.findall(r"\[error[^\]]*\] *(.*)", log) or log.strip().splitlines()[-1:]
    # SeisComP's messages may quote a URI with its password.
    return re.sub(r"[^\s/]*:\S*@", "", said[0]) if said else f"status {status}"
