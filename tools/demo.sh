#!/usr/bin/env bash
# Set up .venv and run the demo.
set -euo pipefail
source "$(dirname "$0")/environment.sh" .
exec codakc demo "$@"
