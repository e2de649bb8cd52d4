# shellcheck shell=bash
# Stopping the hub, and starting it in a way that shows whether it works.

stop_hub() {
    if systemd_runs && [[ -e $UNIT ]]; then systemctl stop stridehub.service; fi
}

# True once the hub says that it is ready, and its page answers.
start_hub() {
    systemd_runs || return 0
    systemctl restart --quiet stridehub.service 2>/dev/null &&
        ask_release "$CURRENT" answering-page >/dev/null
}

# A loop that hangs at once shows only when the watchdog runs out.
hub_stays_up() {
    systemd_runs || return 0
    local first left_s
    first=$(hub_state)
    left_s=$(($(sed -n 's/^WatchdogSec=//p' "$UNIT") + 5))
    tell "Watching it for $left_s s"
    while ((left_s--)); do
        sleep 1
        [[ $first == *ActiveState=active* && $(hub_state) == "$first" ]] || return 1
    done
}

hub_state() { systemctl show --property=ActiveState,InvocationID stridehub.service; }

show_hub_log() {
    if systemd_runs; then journalctl --unit stridehub --lines 12 --output cat --no-pager >&2; fi
}
