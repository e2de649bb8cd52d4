#!/bin/bash
# bundle.sh FOLDER TARGET...: write an archive that installs with no network, and print its path.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
shopt -s nullglob
SOURCE=$(dirname "$(dirname "$(realpath "$0")")")
. "$SOURCE/deploy/lib/common.sh"
. "$SOURCE/deploy/lib/source.sh"

BOOKWORM_GLIBC=36
declare -A MACHINE_OF=([arm64]=aarch64 [amd64]=x86_64 [armhf]=armv7l)
PIP=("${PYTHON:-python3}" -m pip --quiet)

# fetch_wheels TARGET FOLDER
fetch_wheels() {
    local machine=${MACHINE_OF[${1%-*}]} minor archive
    local platforms=(--platform "manylinux2014_$machine" --platform "linux_$machine")
    for minor in $(seq "$BOOKWORM_GLIBC" -1 17); do
        platforms+=(--platform "manylinux_2_${minor}_$machine")
    done
    "${PIP[@]}" download --no-deps --use-pep517 "${platforms[@]}" --python-version "${1#*-}" \
        -r "$(pins_for "$1")" --dest "$2" ||
        fail "the wheels for $1 could not be fetched. Check the network, and see docs/install.md."
    # Building needs the network, so it is done here. That suits only pure Python.
    for archive in "$2"/*.tar.gz; do
        "${PIP[@]}" wheel --no-deps --use-pep517 "$archive" --wheel-dir "$scratch/built"
        mv "$scratch"/built/*-none-any.whl "$2/" 2>/dev/null ||
            fail "${archive##*/} has no wheel for $1. See docs/install.md."
        rm "$archive"
    done
}

[[ $# -ge 2 ]] || fail "give a folder and the targets, as in: $0 dist arm64-3.11 arm64-3.13"
out=$1
shift
for target; do pins_for "$target" >/dev/null; done
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
name=stridehub-$(source_version)
bundle=$scratch/$name

mkdir -p "$bundle" "$out"
source_files | tar -C "$SOURCE" -c -T - docs | tar -C "$bundle" -x
"${PIP[@]}" wheel --no-deps "$bundle" --wheel-dir "$scratch/own" >&2
for target; do
    tell "Fetching the wheels for $target"
    fetch_wheels "$target" "$bundle/wheels/$target" >&2
    cp "$scratch"/own/*.whl "$bundle/wheels/$target/"
done
(cd "$bundle" && find . -type f -exec sha256sum {} +) >"$scratch/SHA256SUMS"
mv "$scratch/SHA256SUMS" "$bundle/"
# Wheels are compressed already. Old dates keep tar quiet on a Pi whose clock is behind.
tar -C "$scratch" --owner 0 --group 0 --mtime 2020-01-01 -cf "$out/$name.tar" "$name"
echo "$out/$name.tar"
