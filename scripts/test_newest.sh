#!/bin/bash
# Run the tests on the newest QGIS that Debian has, in a root of Debian sid. Arguments go to pytest.
# The root keeps the versions of the day that it was built. Delete it to get newer ones.
set -euo pipefail
exec "$(dirname "$0")/in_debian.sh" sid /var/tmp/substation-planner-sid \
    /opt/qgis/bin/python -m pytest "$@"
