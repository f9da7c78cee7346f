#!/bin/bash
# Make this checkout importable as substation_planner in the virtual environment named by $1,
# whatever the checkout's folder is called.
set -euo pipefail
venv=$(realpath "$1")
mkdir -p "$venv/link"
ln -sfn "$(realpath "$(dirname "$0")/..")" "$venv/link/substation_planner"
packages=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
echo "$venv/link" >"$packages/substation_planner.pth"
