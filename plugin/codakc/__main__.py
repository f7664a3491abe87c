"""``python -m codakc``."""

from codakc.cli.main import run_program

raise SystemExit(run_program())
