#!/bin/bash
# An install's whole life, where systemd is not running. check_install.sh runs this.
set -euo pipefail
cd /check
. ./expect.sh
. ./installed.sh
UNINSTALL=/opt/stridehub/current/deploy/uninstall.sh
PIP=(/opt/stridehub/current/venv/bin/python -m pip)
BLUEZ=/etc/bluetooth/main.conf

# at_a_terminal COMMAND ANSWER...
at_a_terminal() {
    local answer screen letter
    mount -t devpts devpts /dev/pts
    coproc script --quiet --return --command "$1" /dev/null
    for answer in "${@:2}"; do
        screen=
        until [[ $screen =~ (account|Password|confirmation):\ $ ]]; do
            IFS= read -r -N 1 -t 600 -u "${COPROC[0]}" letter || return
            screen+=$letter
        done
        echo "$answer" >&"${COPROC[1]}"
    done
    wait $!
}

expect "an unknown option is refused" refuses "not an option" first/deploy/install.sh --acount x
expect "so is a user without sudo" refuses "with sudo" setpriv --reuid 65534 first/deploy/install.sh
expect "it installs, and prints the address" says "https://.*\.local:8080/" \
    first/deploy/install.sh --account Mary <<<"a long enough password"
echo "   after $SECONDS s; $(du -sh /opt/stridehub)"
expect "the pins are complete" says "No broken" "${PIP[@]}" check
expect "the piped password made a manager" says "Mary \(manager\)" stridehub account list
expect "the user has its groups" same "$(id -Gn stridehub | xargs -n 1 | sort | xargs)" \
    "bluetooth dialout gpio stridehub"
expect "the unit is enabled" systemctl is-enabled --quiet stridehub
expect "and verifies" same "$(systemd-analyze verify --recursive-errors=no stridehub.service 2>&1)" ""
expect "and is hardened" says "exposure level" \
    systemd-analyze security --offline=true --threshold=25 /etc/systemd/system/stridehub.service
expect "BlueZ is set to LE" grep -qx "ControllerMode = le" $BLUEZ
stridehub wearer add Ada >/dev/null
expect "sudo stridehub leaves nothing of root's" same "$(find $DATA ! -user stridehub)" ""
expect "other users cannot read the data or the key" not setpriv --reuid 65534 --regid 65534 \
    --clear-groups test -r $DATA/stridehub.db -o -r /etc/stridehub/key.pem

echo "# Room 4" >>/etc/stridehub/stridehub.toml
before=$(fingerprint)
expect "it runs again" says "https://" first/deploy/install.sh --account Other </dev/null
expect "and changes nothing" same "$(fingerprint)" "$before"

echo "buad = 1" >>/etc/stridehub/stridehub.toml
expect "bad settings stop an upgrade" refuses "unknown key 'buad'" better/deploy/install.sh </dev/null
expect "before anything changes" runs_version first
sed -i /buad/d /etc/stridehub/stridehub.toml
expect "it upgrades" says "Backed up to" better/deploy/install.sh </dev/null
expect "to the new release" runs_version better
expect "whose pins are complete" says "No broken" "${PIP[@]}" check
expect "and keeps no other" same "$(echo /opt/stridehub/releases/*)" "$(readlink /opt/stridehub/current)"
expect "the data is migrated" has_table better
expect "the backup is not" not has_table better "$(stridehub backup --list)"
expect "the settings are kept" grep -q "Room 4" /etc/stridehub/stridehub.toml

expect "it uninstalls" says "are kept" $UNINSTALL
expect "but for the data and settings" same "$(leftovers)" "/etc/stridehub $DATA"
expect "BlueZ's settings are as they came" same "$(dpkg --verify bluez | grep main.conf)" ""

sed -i 's/^#ControllerMode.*/ControllerMode = dual/' $BLUEZ
expect "it installs again, and notes the owner's Bluetooth mode" says "keeps its" \
    better/deploy/install.sh </dev/null
expect "with the data that was kept" says Ada stridehub wearer list
rm -r $DATA/stridehub.db* $DATA/backups
expect "with no account and no terminal, it says what to do" says "account add NAME" \
    better/deploy/install.sh </dev/null
expect "at a terminal it asks, and again after a short password" at_a_terminal better/deploy/install.sh \
    Bo short short Bo "a long enough password" "a long enough password"
install -d -m 700 /home/pi
expect "the command works from a private folder" says Bo env -C /home/pi stridehub account list
expect "it erases when told to" says "so are" $UNINSTALL --erase-data
expect "leaving nothing" same "$(leftovers; grep stridehub /etc/passwd /etc/group)" ""
expect "the owner's mode stays" same "$(grep ^ControllerMode $BLUEZ)" "ControllerMode = dual"
