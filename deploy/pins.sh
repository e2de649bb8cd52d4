#!/bin/bash
# Pin what pyproject.toml asks for. Pins that still fit stay, unless --upgrade is given.
set -euo pipefail
cd "$(dirname "$0")/.."

compile() {
    "${UV:-uv}" pip compile --quiet --no-header --no-annotate --python-version 3.11 \
        --python-platform aarch64-manylinux_2_36 "$@" >/dev/null
}

# uv knows no 32-bit ARM, so it is given the requirements as such a machine reads them.
requirements_on_32_bits() {
    sed -n '/^dependencies = \[/,/^\]/s/^ *"\([^"]*\)".*/\1/p' pyproject.toml |
        sed "/!= 'armv7l'/d; s/; platform_machine == 'armv7l'//"
}

# uv would take a backports.strenum that pip refuses on Python 3.11.
echo 'backports.strenum<1.3' | compile pyproject.toml --extra training --constraints - \
    --generate-hashes --output-file deploy/pins/64-bit.txt "$@"

# No hashes: some of these wheels are Raspberry Pi OS's own builds.
requirements_on_32_bits | compile - --output-file deploy/pins/32-bit.txt "$@"
