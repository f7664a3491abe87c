# Sourced by demo.sh and test.sh: makes .venv if it is missing or stale, and activates it.
# $1 is what pip installs: "." or ".[dev]".
cd "$(dirname "$0")/.."
[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
stamp=".venv/installed$1"
if ! cmp -s pyproject.toml "$stamp"; then
    echo "Installing codakc into .venv ..." >&2
    .venv/bin/python -m pip install --quiet --disable-pip-version-check --editable "$1"
    cp pyproject.toml "$stamp"
fi
PATH="$PWD/.venv/bin:$PATH"
