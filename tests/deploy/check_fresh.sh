#!/bin/bash
# `make demo` and `make test`, each in a fresh clone on a Debian with only git, make and Python.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/deploy/roots.sh

debian_root "$WORK/plain" bookworm --include=git,make,python3
root=$WORK/plain-fresh
# shellcheck disable=SC2016 # the folder's own shell expands it
declare -A SCRIPTS=(
    [demo]='timeout --signal INT 600 make demo ARGS="--port 0" >said &
        until address=$(grep -so "http://127\S*" said); do kill -0 $! && sleep 1 || exit 1; done
        python3 -c "import sys, urllib.request as u; print(u.urlopen(sys.argv[1]).read())" $address |
            grep -o "Simulated wearers"'
    [test]='make test'
)
for target in demo test; do
    echo "== make $target"
    rm -rf "$root"
    cp -a "$WORK/plain" "$root"
    git clone --quiet . "$root/stridehub"
    inside "$root" bash -ec "mount -t devpts devpts /dev/pts; mount -t tmpfs none /dev/shm
        cd /stridehub; ${SCRIPTS[$target]}"
done
rm -rf "$root"
