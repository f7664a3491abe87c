"""Start the module anew after a lost connection to scmaster.

If the connection breaks within a message, SeisComP 7.2.3 reads the new one as the rest of that
message. The module then hears nothing more and floods its log, and no call resets the reader.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

_MISSED_SINCE = "CODAKC_MISSED_SINCE_S"


def restart(missed_since_s: float) -> NoReturn:
    """Replace this process by the same command, which is told from when to catch up."""
    # SeisComP's socket and lock file would stay open, and so shut out the new process.
    # Closing them now would let the message thread connect again.
    for descriptor in [int(each.name) for each in Path("/dev/fd").iterdir()]:
        if descriptor > sys.stderr.fileno():
            with suppress(OSError):  # The listing's own is closed already.
                os.set_inheritable(descriptor, False)
    environment = os.environ | {_MISSED_SINCE: repr(missed_since_s)}
    os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def missed_since_s() -> float:
    """What the process before this one has passed on; infinite after an ordinary start."""
    return float(os.environ.get(_MISSED_SINCE, "inf"))
