#!/bin/bash
# Run the pinned ARM wheels under qemu, and compare what `analyze` finds with this machine's result.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/deploy/roots.sh
. tests/deploy/expect.sh
export PYTHON=$PWD/.venv-deploy/bin/python
HERE=$WORK/arm
# No 32-bit wheels of these are on PyPI, so Debian's builds stand in for Raspberry Pi OS's.
BORROWED="numpy markupsafe"
ANALYZE=(-m stridehub analyze walk.csv --models models --json)

# arm_root SUITE ARCH PACKAGES: unpacked, since this machine cannot run their scripts.
arm_root() {
    local root=$WORK/$1-$2 package
    debian_root "$root" "$1" --arch "$2" --download-only --include "python3,libstdc++6$3"
    [[ -d $root/proc ]] && return
    mkdir -p "$root/usr/lib"
    ln -sfn usr/lib "$root/lib"
    for package in "$root"/var/cache/apt/archives/*.deb; do
        dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$root"
    done
}

# unpack WHEELS FOLDER, with the recording and the models.
unpack() {
    local wheel
    rm -rf "$2"
    for wheel in "$1"/*.whl; do "$PYTHON" -m zipfile -e "$wheel" "$2"; done
    cp -r edge/stridehub/simulator/demo_model "$2/models"
    if [[ -e $HERE/native/walk.csv ]]; then cp "$HERE/native/walk.csv" "$2/"; fi
}

native_python() { (cd "$HERE/native" && "$PYTHON" -S "$@"); }

# arm_python ROOT ARGUMENTS...
arm_python() {
    local root=$1 qemu=qemu-aarch64-static cpu=cortex-a72 libraries=/usr/lib/arm-linux-gnueabihf
    shift
    [[ $root == *armhf ]] && qemu=qemu-arm-static cpu=cortex-a7
    cp -L "$(command -v $qemu)" "$root/qemu"
    # LiteRT crashes without an ARM processor's description.
    mkdir -p "$root/proc" "$root/sys/devices/system/cpu"
    echo 0 | tee "$root"/sys/devices/system/cpu/{possible,present} >/dev/null
    printf '%s\t: %s\n' processor 0 Features "fp asimd" "CPU implementer" 0x41 "CPU architecture" 8 \
        "CPU variant" 0x0 "CPU part" 0xd08 "CPU revision" 3 >"$root/proc/cpuinfo"
    env -i HOME=/ LD_LIBRARY_PATH=$libraries/blas:$libraries/lapack "$(command -v unshare)" \
        --root "$root" --wd /hub /qemu -cpu $cpu /usr/bin/python3 "$@"
}

agrees() {
    arm_python "$1" "${ANALYZE[@]}" >"$HERE/arm.json" &&
        "$PYTHON" tests/deploy/compare_results.py "$HERE/native.json" "$HERE/arm.json"
}

rm -rf "$HERE"
mkdir "$HERE"
native=$(dpkg --print-architecture)-$("$PYTHON" -c 'import sys; print("%d.%d" % sys.version_info[:2])')
bundle=$(deploy/bundle.sh "$HERE" "$native" arm64-3.11 arm64-3.13)
tar -x --strip-components 1 -C "$HERE" -f "$bundle"
unpack "$HERE/wheels/$native" "$HERE/native"
native_python -m stridehub simulate --pattern slouched --seed 1 --take 1 --seconds 60 --out walk.csv
native_python "${ANALYZE[@]}" >"$HERE/native.json"

for suite in bookworm trixie; do
    echo "== 64-bit $suite"
    arm_root $suite arm64 ""
    root=$WORK/$suite-arm64
    unpack "$HERE/wheels/arm64-${PYTHON_OF[$suite]}" "$root/hub"
    expect "the pins are complete, and their wheels fit" arm_python "$root" -m pip check
    expect "the hub and the trainers load" arm_python "$root" - <deploy/lib/load_all.py
    expect "analyze agrees" agrees "$root"
done

echo "== 32-bit bookworm"
arm_root bookworm armhf "${BORROWED:+,python3-}${BORROWED// /,python3-}"
root=$WORK/bookworm-armhf
grep -vE "^(${BORROWED// /|}|dbus-fast)==" deploy/pins/32-bit.txt >"$HERE/deploy/pins/32-bit.txt"
bundle=$("$HERE/deploy/bundle.sh" "$HERE" armhf-3.11)
tar -x --strip-components 1 -C "$HERE" -f "$bundle"
# It has no such wheel either, but any of its wheels falls back on pure Python.
cp "$HERE"/wheels/arm64-3.11/dbus_fast-*.whl "$HERE/wheels/armhf-3.11/"
unpack "$HERE/wheels/armhf-3.11" "$root/hub"
expect "the hub loads" arm_python "$root" - <deploy/lib/load_all.py
expect "analyze agrees, with tflite-runtime" agrees "$root"
rm -rf "$HERE"
