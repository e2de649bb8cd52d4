#!/bin/bash
# The hub under real systemd. check_service.sh boots twice, and each boot runs this.
set -euo pipefail
cd /check
. ./expect.sh
. ./installed.sh
PASSWORD="a long enough password"

unit() { systemctl show --value --property "$1" stridehub; }

page() { curl --silent --show-error --fail --max-time 30 --cacert /etc/stridehub/certificate.pem "$@"; }

page_answers() { VERBOSE="" says password page https://room4.local:8080/sign-in; }

logged() { journalctl --unit stridehub --output cat | grep "$1" >/dev/null; }

has_restarted() { [[ $(unit InvocationID) != "$1" && $(unit ActiveState) == active ]]; }

has_strides() { [[ $(query "SELECT count(*) FROM strides") -gt 10 ]]; }

adapter_is() { says true busctl get-property org.bluez /org/bluez/hci0 org.bluez.Adapter1 "$1"; }

# On a slow machine the kernel may give up on it, so this may need another try.
add_adapter() {
    modprobe hci_vhci
    systemctl stop btvirt
    systemd-run --collect --unit btvirt btvirt -L -l1
    within 30 adapter_is Powered
}

check_first_install() {
    expect "there is a virtual Bluetooth adapter" within 200 add_adapter
    cp first/README.md README.md
    echo >>first/README.md
    expect "a damaged bundle is refused" refuses damaged first/deploy/install.sh
    mv README.md first/
    expect "it installs with no network" says "https://room4.local:8080/" \
        first/deploy/install.sh --account Mary <<<"$PASSWORD"
    expect "the unit is active" same "$(unit ActiveState)" active
    expect "the certificate fits the name, on $(date +%F)" page_answers
    expect "the page is on every address" page --insecure -o /dev/null https://127.0.0.2:8080/sign-in
    expect "it runs again" says "https://" first/deploy/install.sh
    systemd-analyze security stridehub | tail -n 1
}

check_devices() {
    expect "the hub scans, through the system D-Bus" within 60 adapter_is Discovering
    stridehub wearer add Ada --simulated >/dev/null
    stridehub device pair f11e0001 Ada --foot left >/dev/null
    stridehub device pair f11e0002 Ada --foot right >/dev/null
    stridehub model install first/edge/stridehub/simulator/demo_model Ada >/dev/null
    stridehub wearer cues Ada --on --output bedside >/dev/null
    for pattern in normal-gait slouched; do
        stridehub simulate --pattern $pattern --seed 1 --seconds 60 --no-imu --out $DATA/$pattern.csv >/dev/null
    done
    expect "no receiver is plugged in yet" not test -e /dev/ttyUSB0
    modprobe xhci_pci
    expect "udev links a receiver" within 60 test -e /dev/stridehub/ttyUSB0
    expect "and keeps ModemManager off it" says ID_MM_DEVICE_IGNORE=1 udevadm info /dev/ttyUSB0
    stridehub replay $DATA/normal-gait.csv --port /dev/ttyS1 --baud 38400 >/dev/null
    expect "strides from it reach the database" within 60 has_strides
}

check_sandbox() {
    # As a time server would: ADJ_MAXERROR and ADJ_STATUS, both to 0.
    python3 -c 'import ctypes; ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(b"\x14", 512))'
    for driver in gpiochip ttyACM ptp; do
        mknod -m 666 /dev/probe-$driver c "$(awk "\$2 == \"$driver\" { print \$1 }" /proc/devices)" 15
    done
    mkdir /run/systemd/system/stridehub.service.d
    printf '[Service]\nExecStartPre=/opt/stridehub/current/venv/bin/python /check/sandbox_probe.py\n' \
        >/run/systemd/system/stridehub.service.d/probe.conf
    systemctl daemon-reload
    systemctl restart stridehub || true
    expect "in the sandbox: the clock, GPIO, a model, and the trainer as a child" logged "The probe passed"
    rm -r /run/systemd/system/stridehub.service.d
    systemctl daemon-reload
}

check_watchdog() {
    local run pid start=$SECONDS
    run=$(unit InvocationID) pid=$(unit MainPID)
    # Again and again, since systemd wakes a process that it signals.
    while kill -STOP "$pid" 2>/dev/null && ((SECONDS < start + 120)); do sleep 0.05; done
    expect "a frozen hub is restarted" within 120 has_restarted "$run"
    echo "   after $((SECONDS - start)) s"
    expect "by the watchdog" logged "Watchdog timeout"
}

# Lose the terminal, then end the installer, while it watches the new hub.
interrupted() {
    "$@" 2>said &
    within 1800 grep "Watching it" said
    kill -HUP $!
    kill -TERM $!
    wait $! || { cat said && false; }
}

# check_rollback RELEASE [A WAY TO RUN ITS INSTALLER]
check_rollback() {
    local before
    before=$(query "SELECT * FROM wearers" && query "SELECT count(*) FROM strides")
    expect "an upgrade rolls back: $*" refuses "Rolled back" "${@:2}" "$1/deploy/install.sh"
    expect "to the old release" runs_version first
    expect "which answers" page_answers
    expect "the failed database had been migrated" has_table "$1" $DATA/failed-upgrade-*.db
    expect "the one in use has not" not has_table "$1"
    expect "strides and cues are as they were" same \
        "$(query "SELECT * FROM wearers" && query "SELECT count(*) FROM strides")" "$before"
}

if [[ ! -e booted ]]; then
    touch booted
    check_first_install
    check_devices
    check_sandbox
    check_watchdog
    check_rollback crashing
    check_rollback hanging
    check_rollback better interrupted
    expect "a sound upgrade stays" says "Backed up to.*https://" better/deploy/install.sh
    echo "Pulling the plug"
    sleep 1
    echo b >/proc/sysrq-trigger
else
    expect "the hub starts at boot" within 120 page_answers
    expect "as the new release" runs_version better
    expect "with its strides" has_strides
    expect "doctor misses the GPIO that this machine lacks" refuses GPIO stridehub doctor
    expect "it uninstalls" says "are kept" /opt/stridehub/current/deploy/uninstall.sh
    expect "the hub has stopped" not page -o /dev/null --stderr /dev/null https://room4.local:8080/sign-in
    expect "only the data and settings are left" same "$(leftovers)" "/etc/stridehub $DATA"
    echo "All passed"
fi
