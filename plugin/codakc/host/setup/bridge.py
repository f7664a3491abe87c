"""Compile the bridge for one SeisComP and this Python."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from codakc.errors import InputError
from codakc.host.setup.installation import Installation, shipped
from codakc.version import __version__

_PACKAGES = "install cmake, make, a C++ compiler and the Boost headers"
_LINES_SHOWN = 25
_REMEDY = "install Python's development package (python3-dev or python3-devel)"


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


def python_headers() -> Path:
    folder = Path(sysconfig.get_paths()["include"])
    if not (folder / "Python.h").is_file():
        raise InputError(f"{folder} has no Python.h: {_REMEDY}")
    return folder


def python_library() -> Path:
    name = f"libpython{sysconfig.get_config_var('LDVERSION')}"
    for folder in (Path(sysconfig.get_config_var("LIBDIR")), Path(sys.base_prefix, "lib")):
        for suffix in (".so", ".so.1.0", ".dylib"):
            if (folder / (name + suffix)).is_file():
                return folder / (name + suffix)
    raise InputError(f"there is no shared {name}: {_REMEDY}, or build it with --enable-shared")


def describe() -> None:
    """Print a CMake list for CMakeLists.txt."""
    try:
        print(python_headers(), python_library(), __version__, sep=";")
    except InputError as error:
        sys.exit(str(error))
