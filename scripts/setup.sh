#!/bin/bash
# Install QGIS from apt where it is missing, and make the virtual environment named by $1.
# Its folder "oracles" is a second environment, with the power flow programs that the tests compare
# against. They need a newer numpy than QGIS's. With --no-oracles as $2, that one is left out.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$1
option=${2:-}

packages=(qgis python3-qgis python3-geopandas python3-scipy python3-venv
          xvfb xauth xdotool poppler-utils fonts-dejavu-core git)
missing=()
for package in "${packages[@]}"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if ((${#missing[@]})); then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq || echo "Some package lists could not be refreshed." >&2
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
fi

wanted=$(cat scripts/setup.sh requirements-{dev,oracles}.txt <(pwd -P; echo "$option") | sha256sum)
[[ $(cat "$venv/made-from" 2>/dev/null) == "$wanted" ]] && exit

# Only the system's Python has the qgis module.
/usr/bin/python3 -m venv --clear --system-site-packages "$venv"
upgrades=()
if ! /usr/bin/python3 -c 'from shapely import STRtree' 2>/dev/null; then
    # This system's shapely is older than 2. These versions work with its QGIS; pip's pyproj or
    # pyogrio beside them would crash QGIS as it exits.
    upgrades=('numpy<2' 'shapely>=2,<2.2' 'geopandas==0.14.4')
fi
"$venv/bin/pip" install -q -r requirements-dev.txt "${upgrades[@]}"
# Debian 12's pyproj looks for PROJ's database under the running Python's own prefix.
mkdir -p "$venv/share"
ln -sfn /usr/share/proj "$venv/share/proj"
scripts/link_package.sh "$venv"
if [[ $option != --no-oracles ]]; then
    /usr/bin/python3 -m venv "$venv/oracles"
    "$venv/oracles/bin/pip" install -q --no-compile -r requirements-oracles.txt
fi
echo "$wanted" >"$venv/made-from"
