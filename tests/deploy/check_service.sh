#!/bin/bash
# check_service.sh SUITE...: boot each in a virtual machine with no network, and run in_machine.sh.
set -euo pipefail
cd "$(dirname "$0")/../.."
. tests/deploy/roots.sh
. tests/deploy/releases.sh
export PYTHON=$PWD/.venv-deploy/bin/python
LONGEST=2h

# A kernel, what the installer would take from apt, and the check's own tools.
machine_root() {
    local root=$WORK/$1-vm
    [[ -e $root.ready ]] && return
    clean_root "$1"
    rm -rf "$root"
    cp -a "$WORK/$1" "$root"
    inside "$root" sh -c "apt-get update -qq && apt-get install -qq -y --no-install-recommends \
        linux-image-amd64 python3-venv openssl bluez bluez-test-tools curl" >"$root.log" 2>&1
    touch "$root.ready"
}

# make_disk SUITE FOLDER
make_disk() {
    local root=$2/root kind
    cp -a "$WORK/$1-vm" "$root"
    for kind in first crashing hanging better; do
        copy_release "$2/$kind"
        mkdir -p "$root/check/$kind"
        tar -x --strip-components 1 -C "$root/check/$kind" \
            -f "$("$2/$kind/deploy/bundle.sh" "$2/$kind/dist" "amd64-${PYTHON_OF[$1]}")"
    done
    cp tests/deploy/{*.sh,sandbox_probe.py} "$root/check/"
    echo room4 >"$root/etc/hostname"
    echo "127.0.0.1 localhost room4 room4.local" >"$root/etc/hosts"
    cat >"$root/etc/systemd/system/check.service" <<END
[Unit]
After=multi-user.target
SuccessAction=poweroff
FailureAction=poweroff
[Service]
ExecStart=/check/in_machine.sh
Environment=VERBOSE=${VERBOSE-}
StandardOutput=file:/dev/ttyS2
END
    systemctl --root "$root" --quiet add-wants multi-user.target check.service
    mkfs.ext4 -q -d "$root" "$2/disk" 6G >/dev/null
    rm -rf "$root"
}

# boot SUITE FOLDER. A cable joins ttyS1 to a USB receiver, whose bus stays off until the check
# plugs it in. The clock is years behind, and the memory is a Pi Zero 2's.
boot() {
    timeout --foreground $LONGEST qemu-system-x86_64 -accel "${QEMU_ACCEL:-tcg}" -cpu Nehalem -m 512 \
        -nodefaults -display none -nic none -no-reboot -rtc base=2021-01-01 \
        -kernel "$WORK/$1-vm/vmlinuz" -initrd "$WORK/$1-vm/initrd.img" \
        -append "root=/dev/vda rw console=ttyS0 panic=-1 mitigations=off modprobe.blacklist=xhci_pci systemd.journald.forward_to_console=1" \
        -drive "file=$2/disk,format=raw,if=virtio,cache=unsafe" \
        -chardev "socket,id=shoe,path=$2/cable,server=on,wait=off" -chardev "socket,id=usb,path=$2/cable" \
        -device qemu-xhci -device usb-serial,chardev=usb \
        -serial "file:$WORK/$1-console.log" -serial chardev:shoe -serial stdio </dev/null | tee -a "$2/log"
}

for suite; do
    echo "== $suite, from bundles, under systemd. Its log: $WORK/$suite-console.log"
    machine_root "$suite"
    folder=$WORK/$suite-service
    rm -rf "$folder"
    mkdir "$folder"
    make_disk "$suite" "$folder"
    boot "$suite" "$folder"
    grep -q "^Pulling the plug" "$folder/log"
    boot "$suite" "$folder"
    grep -q "^All passed" "$folder/log"
    rm -rf "$folder"
done
