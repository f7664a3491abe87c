"""Compile the bridge for one SeisComP and this Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from codakc.errors import InputError
from codakc.install.embedding import python_headers, python_library
from codakc.install.installation import Installation
from codakc.install.shipped import shipped

_PACKAGES = "install cmake, make, a C++ compiler and the Boost headers"
_LINES_SHOWN = 25


def build_bridge(installation: Installation) -> bytes:
    """The plugin file's content."""
    python_headers()
    python_library()
    if shutil.which("cmake") is None:
        raise InputError(f"there is no cmake: {_PACKAGES}")
    with TemporaryDirectory() as folder:
        _cmake(
            f"-S{shipped()}",
            f"-B{folder}",
            f"-DSEISCOMP_ROOT={installation.root}",
            f"-DCODAKC_PYTHON={sys.executable}",
            "-DCMAKE_BUILD_WITH_INSTALL_RPATH=ON",
        )
        _cmake("--build", folder, "--parallel", str(min(os.cpu_count() or 1, 4)))
        return Path(folder, installation.plugin_file.name).read_bytes()


def _cmake(*words: str) -> None:
    done = subprocess.run(["cmake", *words], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        cause = "\n".join((done.stderr or done.stdout).splitlines()[:_LINES_SHOWN])
        raise InputError(f"the bridge did not build; if something is missing, {_PACKAGES}\n{cause}")
