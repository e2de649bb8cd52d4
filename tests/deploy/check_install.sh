#!/bin/bash
# check_install.sh SUITE...: run in_folder.sh in a clean Debian folder of each.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/deploy/roots.sh
. tests/deploy/releases.sh

for suite; do
    echo "== $suite, from a checkout, with the network"
    clean_root "$suite"
    root=$WORK/$suite-install
    rm -rf "$root"
    cp -a "$WORK/$suite" "$root"
    copy_release "$root/check/first"
    copy_release "$root/check/better"
    cp tests/deploy/*.sh "$root/check/"
    inside "$root" /check/in_folder.sh
    rm -rf "$root"
done
