"""What the bridge needs from this Python: its headers and its shared library."""

import sys
import sysconfig
from pathlib import Path

from codakc.errors import InputError
from codakc.version import __version__

_REMEDY = "install Python's development package (python3-dev or python3-devel)"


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
