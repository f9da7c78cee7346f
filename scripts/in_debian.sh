#!/bin/bash
# Usage: in_debian.sh SUITE ROOT COMMAND...
# Run a command on this checkout, in the folder ROOT, where a Debian suite is installed on first use.
# The root's /opt/qgis/bin/python has that suite's QGIS and the tests' packages.
set -euo pipefail
cd "$(dirname "$0")/.."

((EUID == 0)) || exec sudo --preserve-env "$PWD/scripts/in_debian.sh" "$@"

suite=$1
root=$2
shift 2
# Root must not leave its byte code in another user's checkout.
[[ -O . ]] || export PYTHONDONTWRITEBYTECODE=1

if [[ ! -e $root/.complete ]]; then
    if ! command -v debootstrap >/dev/null; then
        apt-get update -qq || echo "Some package lists could not be refreshed." >&2
        apt-get install -qq -y --no-install-recommends debootstrap debian-archive-keyring >/dev/null
    fi
    # The machine's own Debian mirror; on Ubuntu there is none, and debootstrap picks its default.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    debootstrap --variant=minbase "$suite" "$root" ${mirror:+"$mirror"} >/dev/null
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
    touch "$root/.complete"
fi

inside() {
    # The mounts live in a namespace of their own, so they end with the command.
    unshare --mount bash -euc '
        root=$1; shift
        mkdir -p "$root/checkout" "$root/data" "$root/host"
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        mount --bind . "$root/checkout"
        if [[ -n ${SUBSTATION_PLANNER_DATA:-} ]]; then
            mount --bind "$SUBSTATION_PLANNER_DATA/.." "$root/data"
            SUBSTATION_PLANNER_DATA=/data/$(basename "$SUBSTATION_PLANNER_DATA")
        fi
        cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
        # pip in the root trusts the certificates that this machine trusts.
        trusted=/host/certificates.crt
        cp -L "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$root$trusted"
        exec chroot "$root" env -C /checkout -u DISPLAY -u PIP_FIND_LINKS -u TMPDIR HOME=/root \
            LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
            PIP_CERT=$trusted REQUESTS_CA_BUNDLE=$trusted SSL_CERT_FILE=$trusted "$@"
    ' inside "$root" "$@"
}

inside scripts/setup.sh /opt/qgis --no-oracles
inside "$@"
