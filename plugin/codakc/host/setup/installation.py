"""A SeisComP installation, and how to run its programs."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from codakc.errors import InputError

PLUGIN = "codakc"
SCCODA = "sccoda"
# Where sccoda cannot run. scamp waits for its longest window, so the coda gets one of its own.
SCAMP_ALIAS = "scamp_kc"


@dataclass(frozen=True)
class Installation:
    """The folder that holds ``bin/seiscomp``."""

    root: Path

    @property
    def plugin_file(self) -> Path:
        return self.root / "share" / "plugins" / f"{PLUGIN}.so"

    def config_file(self, module: str) -> Path:
        return self.root / "etc" / f"{module}.cfg"

    def has(self, program: str) -> bool:
        return (self.root / "bin" / program).exists()

    def aliases_of(self, program: str) -> list[str]:
        """Each is a link to the program, with a configuration of its own."""
        links = (self.root / "bin").iterdir()
        return sorted(each.name for each in links if each.name != program == each.resolve().name)

    def is_enabled(self, module: str) -> bool:
        return (self.root / "etc" / "init" / f"{module}.auto").exists()

    def is_started(self, module: str) -> bool:
        return (self.root / "var" / "run" / f"{module}.run").exists()

    def is_active(self, module: str) -> bool:
        """Whether it starts with SeisComP, or was started and not stopped."""
        return self.has(module) and (self.is_enabled(module) or self.is_started(module))

    def switch_off(self, module: str) -> None:
        if self.has(module):
            self.control("stop", module)
            self.control("disable", module)

    def bound_files(self) -> set[str]:
        """The names of the files in etc/key/global that some station uses."""
        pattern = re.compile(r"^[ \t]*global(?:[ \t]*:[ \t]*(\S+))?[ \t]*\r?$", re.MULTILINE)
        return {
            f"profile_{profile}" if profile else path.name
            for path in (self.root / "etc" / "key").glob("station_*")
            for profile in pattern.findall(path.read_text(errors="replace"))
        }

    def control(self, *words: str | Path) -> "subprocess.CompletedProcess[str]":
        """Run ``seiscomp``, which also gives a program after ``exec`` its environment."""
        as_root = ["--asroot"] if os.geteuid() == 0 and words[0] != "exec" else []
        return subprocess.run(
            [self.root / "bin" / "seiscomp", *as_root, *words],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )

    def require(self, *words: str | Path) -> str:
        """The output of a ``seiscomp`` command that has to succeed."""
        done = self.control(*words)
        if done.returncode != 0:
            cause = (done.stderr or done.stdout).strip()
            raise InputError(f"seiscomp {words[0]} {words[1]} failed:\n{cause}")
        return done.stdout


def find_installation(root: Path | None) -> Installation:
    """The given folder, else SEISCOMP_ROOT, else ~/seiscomp."""
    root = (root or Path(os.environ.get("SEISCOMP_ROOT") or "~/seiscomp")).expanduser().resolve()
    if not (root / "bin" / "seiscomp").is_file():
        raise InputError(f"{root} is not a SeisComP installation; name one with --seiscomp-root")
    return Installation(root)


def shipped(name: str = "") -> Path:
    """A path as it stands in the repository. A wheel carries its own copy."""
    packaged = Path(__file__).parent / "files"
    return (packaged if packaged.is_dir() else Path(__file__).parents[4]) / name
