"""Find a Python that loads both SeisComP's bindings and the kernel, and start sccoda with it.

The bindings work only with the Python and NumPy that they were built for. sccoda needs nothing
but NumPy, so that Python is lent this one package, and the rest of our environment stays out.
"""

import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import codakc
from codakc.errors import InputError
from codakc.host.setup.installation import Installation

_LOADER = """import importlib.util, os, sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if sys.version_info < (3, 10):
    sys.exit("it is Python %d.%d, and codakc needs 3.10" % sys.version_info[:2])
try:
    import numpy
    import seiscomp.client
    import seiscomp.core

    if numpy.lib.NumpyVersion(numpy.__version__) < "1.24.0":
        sys.exit("it has NumPy %s, and codakc needs 1.24" % numpy.__version__)
    seiscomp.core.DoubleArray(1).numpy()
    spec = importlib.util.spec_from_file_location("codakc", {package!r})
    sys.modules["codakc"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["codakc"])
    from {module} import main
except (ImportError, OSError, SystemError) as error:
    sys.exit("it cannot load SeisComP's bindings with codakc (%s)" % " ".join(str(error).split()))
"""
_LAUNCHER = """#!/bin/sh
# Written by codakc install. The shell runs the next line, and Python the rest.
''''exec {python} "$0" "$@" # '''
{loader}
sys.exit(main())
"""
REMEDY = (
    "make codakc's environment with the Python that SeisComP was built for, or the same release "
    "of it: seiscomp-python -m venv ~/codakc-env. If that Python has NumPy 1, also run "
    "pip install 'numpy<2' there. Then install again"
)


@dataclass(frozen=True)
class HostPython:
    """A program for ``seiscomp exec``, and the script after which it has our ``main``."""

    program: str
    in_shell: str
    loader: str


def launcher_text(installation: Installation) -> str:
    found = host_python(installation, "codakc.host.sccoda.application")
    return _LAUNCHER.format(python=found.in_shell, loader=found.loader)


def host_python(installation: Installation, module: str) -> HostPython:
    """Raises InputError, with each Python's reason, if none will do."""
    loader, reasons = _LOADER.format(package=codakc.__file__, module=module), []
    for name, program, in_shell in (
        ("SeisComP's Python", "seiscomp-python", '"$(dirname "$0")/seiscomp-python"'),
        (sys.executable, sys.executable, shlex.quote(sys.executable)),
    ):
        done = installation.control("exec", program, "-c", loader)
        if done.returncode == 0:
            return HostPython(program, in_shell, loader)
        reasons.append(f"{name}: {last_line(done.stderr) or f'status {done.returncode}'}")
    raise InputError(f"no Python can run sccoda. {'; '.join(reasons)}")


def last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]


def launcher_file(installation: Installation) -> Path:
    return installation.root / "bin" / "sccoda"
