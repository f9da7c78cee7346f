#!/bin/bash
# Run the tests on QGIS 3.40 in a Debian 13 root, then the core's tests on the newest libraries.
# With --prepare, only build the root. With a command, run that in the root's checkout instead.
set -euo pipefail
cd "$(dirname "$0")/.."
root=${SUBSTATION_PLANNER_ROOT:-/var/tmp/substation-planner-debian13}

inside() {
    scripts/in_debian.sh trixie "$root" "$@"
}

inside bash -euc '
    python3 -m venv /opt/newest
    /opt/newest/bin/pip install -q --upgrade -r requirements.txt pytest hypothesis
    scripts/link_package.sh /opt/newest'

if (($# == 0)); then
    log=$(mktemp)
    inside /opt/newest/bin/python -m pytest test/core --basetemp=/tmp/newest >"$log" 2>&1 &
    newest=$!
    status=0
    inside /opt/qgis/bin/python -m pytest || status=$?
    wait "$newest" || status=$?
    cat "$log"
    exit "$status"
elif [[ $1 != --prepare ]]; then
    inside "$@"
fi
