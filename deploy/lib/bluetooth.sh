# shellcheck shell=bash
# Keep BlueZ from trying to reach a phone over classic Bluetooth, unless its owner has set a mode.

BLUEZ_SETTINGS=/etc/bluetooth/main.conf
OUR_MARK="# The next line is stridehub's, and goes when it is uninstalled."
OUR_MODE="ControllerMode = le"

set_bluetooth_mode() {
    local chosen
    grep -qs '^\[General\]' "$BLUEZ_SETTINGS" || printf '\n[General]\n' >>"$BLUEZ_SETTINGS"
    if chosen=$(grep -E '^\s*ControllerMode\s*=' "$BLUEZ_SETTINGS"); then
        [[ $chosen =~ =\ *le ]] ||
            tell "Note: $BLUEZ_SETTINGS keeps its '$chosen'. Phones connect best with '$OUR_MODE'."
        return
    fi
    sed -i "/^\[General\]/a $OUR_MARK\n$OUR_MODE" "$BLUEZ_SETTINGS"
    restart_bluez
}

unset_bluetooth_mode() {
    grep -qsxF "$OUR_MARK" "$BLUEZ_SETTINGS" || return 0
    sed -i "/^$OUR_MARK\$/{N;/\n$OUR_MODE\$/d;D}" "$BLUEZ_SETTINGS"
    restart_bluez
}

restart_bluez() {
    if systemd_runs; then systemctl try-restart --no-block bluetooth.service; fi
}
