#!/usr/bin/env bash
# Set up .venv and run the tests. Arguments go to pytest.
set -euo pipefail
source "$(dirname "$0")/environment.sh" ".[dev]"
exec pytest --numprocesses=auto --dist=loadfile "$@"
