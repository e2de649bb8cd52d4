#!/bin/bash
# Remove the hub. Its data and settings stay, unless --erase-data is given.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
HERE=$(dirname "$(realpath "$0")")
. "$HERE/lib/common.sh"
. "$HERE/lib/bluetooth.sh"
. "$HERE/lib/service.sh"

USAGE="Usage: sudo $0 [--erase-data]
Removes the hub, and keeps $DATA and $SETTINGS_DIR.
  --erase-data  Remove those too: every measurement, backup and account, for good."

case $* in
"" | --erase-data) ;;
-h | --help) echo "$USAGE" && exit ;;
*) fail "'$*' is not an option. See $0 --help." ;;
esac

become_the_only_installer
cd /
stop_hub
if [[ -e $UNIT ]]; then systemctl disable --quiet stridehub.service; fi
if [[ -e $WARD_UNIT ]]; then
    if systemd_runs; then systemctl stop stridehub-ward.service; fi
    systemctl disable --quiet stridehub-ward.service
fi
rm -rf "$UNIT" "$WARD_UNIT" "$RULES" "$WRAPPER" "$PREFIX"
unset_bluetooth_mode
if systemd_runs; then
    systemctl daemon-reload
    udevadm control --reload
fi

if [[ $* == --erase-data ]]; then
    rm -rf "$DATA" "$DATA-ward" "$SETTINGS_DIR" "$UNIT.d"
    if getent passwd stridehub >/dev/null; then userdel stridehub; fi
    if getent group stridehub >/dev/null; then groupdel stridehub; fi
    echo "The hub is removed, and so are $DATA and $SETTINGS_DIR."
else
    echo "The hub is removed. $DATA and $SETTINGS_DIR are kept for a later install."
fi
