#!/bin/bash
# Run a command on this checkout in a Debian 13 root, whose /opt/qgis/bin/python has QGIS 3.40.
# With --prepare, build the root, and give its /opt/newest/bin/python the newest libraries from pip.
set -euo pipefail
cd "$(dirname "$0")/.."
root=${SUBSTATION_PLANNER_ROOT:-/var/tmp/substation-planner-debian13}

if [[ ${1:?Give a command, or run all the tests with make test-current.} == --prepare ]]; then
    set -- bash -euc '
        python3 -m venv /opt/newest
        /opt/newest/bin/pip install -q --no-compile --upgrade -r requirements.txt pytest hypothesis
        scripts/link_package.sh /opt/newest'
fi
exec scripts/in_debian.sh trixie "$root" "$@"
