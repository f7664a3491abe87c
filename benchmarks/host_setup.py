"""A private SeisComP with the plugin, and a Ridgecrest earthquake for it."""

import os
import sys
from pathlib import Path

from testbed.commands import codakc
from testbed.quakes import MODERATE, Quake
from testbed.seiscomp import SeisComP


def host_and_quake(folder):
    if "CODAKC_DATA" not in os.environ:
        sys.exit("CODAKC_DATA must name the folder of real records")
    source = Path(os.environ["CODAKC_DATA"], "ridgecrest-2019")
    host = SeisComP.bare(folder / "seiscomp")
    os.environ.update(host.environment)
    run = codakc("install", "--apply", "--seiscomp-root", host.root)
    if run.status:
        sys.exit(run.out + run.err)
    host.run("fdsnxml2inv", source / "inventory.xml", folder / "inventory.xml")
    return host, Quake(source, MODERATE, folder, folder / "inventory.xml")
