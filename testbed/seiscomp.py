"""A private SeisComP: the real programs, with a configuration and a plugin folder of its own."""

import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

from testbed.bulletins import Bulletin

REAL_ROOT = Path(os.environ.get("SEISCOMP_ROOT") or Path.home() / "seiscomp")
OFFLINE = "core.plugins = dbsqlite3\nagencyID = TEST\nconnection.server = 127.0.0.1:1/none\n"


class SeisComP:
    def __init__(self, root):
        self.root = root
        self.environment = {"SEISCOMP_LOCAL_CONFIG": str(root / "user")}

    @classmethod
    def bare(cls, root):
        """Without codakc, and without the settings of the real installation's operator."""
        for folder in ("bin", "share/plugins", "share"):
            (root / folder).mkdir(parents=True, exist_ok=True)
            for entry in (REAL_ROOT / folder).iterdir():
                if entry.name.startswith("seiscomp"):
                    # These find the root from their own place.
                    shutil.copy(entry, root / folder, follow_symlinks=False)
                elif entry.stem not in ("plugins", "codakc", "scamp_kc", "sccoda"):
                    (root / folder / entry.name).symlink_to(entry)
        for folder in ("lib", "include"):
            (root / folder).symlink_to(REAL_ROOT / folder)
        theirs = shutil.ignore_patterns("*.auto", "*coda*", "scamp_kc*", "aliases", "__pycache__")
        for folder in ("defaults", "descriptions", "init"):
            shutil.copytree(REAL_ROOT / "etc" / folder, root / "etc" / folder, ignore=theirs)
        for folder in ("user", "etc/key/global", "var/run", "var/log"):
            (root / folder).mkdir(parents=True)
        (root / "etc/global.cfg").write_text(OFFLINE)
        return cls(root)

    def copy(self, root):
        shutil.copytree(self.root, root, symlinks=True)
        return SeisComP(root)

    def configure(self, module, *lines):
        with (self.root / "etc" / f"{module}.cfg").open("a") as file:
            file.writelines(f"{line}\n" for line in lines)

    def bind(self, station, *lines):
        """Give a station like ``CI.CLC`` a global binding."""
        name = f"station_{station.replace('.', '_')}"
        (self.root / "etc/key" / name).write_text("global\n")
        (self.root / "etc/key/global" / name).write_text("".join(f"{line}\n" for line in lines))

    def command(self, *words):
        return [str(word) for word in (self.root / "bin/seiscomp", "exec", *words)]

    def run(self, *words, timeout_s=300):
        done = subprocess.run(
            self.command(*words),
            env=os.environ | self.environment,
            capture_output=True,
            text=True,
            timeout=timeout_s,
        )
        assert done.returncode == 0, done.stderr[-3000:]
        return done

    def start(self, *words, log):
        with log.open("w") as file:
            environment = os.environ | self.environment
            return subprocess.Popen(self.command(*words), env=environment, stdout=file, stderr=file)

    def bindings_file(self):
        path = self.root / "config.xml"
        self.run("bindings2cfg", "-o", path)
        return path

    def offline(self, module, parameters, inventory, *words):
        """Run a module with --ep; returns its output and its log."""
        done = self.run(
            *(module, "--ep", parameters, "--inventory-db", inventory),
            *("--config-db", self.bindings_file(), "--verbosity=3", "--console=1", *words),
        )
        output = self.root / f"{module}-output.xml"
        output.write_text(done.stdout)
        return output, done.stderr

    def process(self, quake, scamps=("scamp", "scamp_kc")):
        """Amplitudes from each scamp, then magnitudes from scmag."""
        parameters, log = quake.parameters, ""
        for module in (*scamps, "scmag"):
            records = () if module == "scmag" else ("-I", f"file://{quake.waveforms}")
            parameters, said = self.offline(module, parameters, quake.inventory, *records)
            log += said
        return SimpleNamespace(
            bulletin=Bulletin(parameters),
            log=log,
            complaints=[
                line
                for line in log.splitlines()
                if "codakc:" in line and ("[error" in line or "[warning" in line)
            ],
        )
