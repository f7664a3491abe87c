"""``codakc demo``."""

import argparse
import tempfile
from pathlib import Path

from codakc.cli.main import main
from codakc.simulate.demo_archive import write_demo_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The demo takes none."""


def run(arguments: argparse.Namespace) -> int:
    print("A simulated earthquake in Avacha Bay, Kamchatka. These are not real records.\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_demo_archive(folder)
        return main(
            [
                "measure",
                f"--events={folder / 'events.xml'}",
                f"--inventory={folder / 'inventory.xml'}",
                f"--waveforms={folder / 'waveforms'}",
            ]
        )
