"""Run the commands of docs/first-steps/tutorial.md as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "first-steps" / "tutorial.md"


def blocks(page=PAGE):
    """The shell blocks, but for the installation of packages and the restart of modules."""
    found = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return [block for block in found if not block.startswith(("pip ", "seiscomp restart"))]


def run_blocks(chosen, folder, **environment):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", "\n".join(chosen)],
        cwd=folder,
        env=os.environ | {"PATH": path} | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done
