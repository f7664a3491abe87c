"""``codakc demo``."""

import argparse
import os
import tempfile
from pathlib import Path

from codakc.cli.main import main
from codakc.simulate.demo import MW, TROUBLES_IN_WORDS, demo_simulation
from codakc.simulate.files import write_archive
from codakc.simulate.truth import true_class

REPORT_NAME = "codakc-demo.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, metavar="FILE", help=f"default: {REPORT_NAME}")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the simulated files in this folder"
    )


def run(arguments: argparse.Namespace) -> int:
    print(
        f"A simulated Mw {MW} earthquake in Avacha Bay, Kamchatka. These are not real records.\n"
        f"Three were spoiled on purpose: {TROUBLES_IN_WORDS}.\n",
        flush=True,
    )
    simulation = demo_simulation()
    report = arguments.report or _writable_folder() / REPORT_NAME
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        write_archive(simulation, folder)
        status = main(
            [
                "measure",
                f"--events={folder / 'events.xml'}",
                f"--inventory={folder / 'inventory.xml'}",
                f"--waveforms={folder / 'waveforms'}",
                f"--report={report}",
            ]
        )
    if status == 0:
        print(
            f"True class of the simulated source: {true_class(simulation, *simulation.quakes):.2f}"
        )
        print(f"Report: {report.resolve()}")
    return status


def _writable_folder() -> Path:
    return Path() if os.access(".", os.W_OK) else Path(tempfile.mkdtemp(prefix="codakc-"))
