#!/bin/bash
# Install the hub, or upgrade it to the release that this file came with: see docs/install.md.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
SOURCE=$(dirname "$(dirname "$(realpath "$0")")")
. "$SOURCE/deploy/lib/common.sh"
. "$SOURCE/deploy/lib/bluetooth.sh"
. "$SOURCE/deploy/lib/certificate.sh"
. "$SOURCE/deploy/lib/release.sh"
. "$SOURCE/deploy/lib/service.sh"
. "$SOURCE/deploy/lib/source.sh"
. "$SOURCE/deploy/lib/system.sh"
. "$SOURCE/deploy/lib/upgrade.sh"

USAGE="Usage: sudo $0 [--account NAME]
Installs or upgrades the hub. It is safe to run again.
  --account NAME  The first account, if there is none. Its password is asked for, or piped in."

# The name and the password come from descriptor 3.
add_first_account() {
    local name=$1 accounts
    accounts=$("$WRAPPER" account list 2>"$SCRATCH/said") || { cat "$SCRATCH/said" >&2 && exit 1; }
    if [[ -n $accounts ]]; then
        return
    elif [[ -t 3 ]]; then
        while :; do
            [[ -n $name ]] || read -r -u 3 -p "A name for the manager's account: " name
            "$WRAPPER" account add -- "$name" <&3 >&2 && return
            name=
        done
    elif [[ -n $name ]]; then
        "$WRAPPER" account add -- "$name" <&3 >&2
    else
        tell "Note: only this machine can see the page until you run: sudo stridehub account add NAME"
    fi
}

print_address() {
    local address number
    address=$(ask_release "$CURRENT" address)
    systemd_runs || tell "Note: systemd is not running, so the hub will start at the next boot."
    echo "The hub's page: $address"
    if [[ $address == *.local:* ]]; then
        for number in $(own_addresses); do echo "            or: ${address%%//*}//$number:${address##*:}"; done
    fi
    echo "Now check the hardware: sudo stridehub doctor"
}

account=
while [[ $# -gt 0 ]]; do
    case $1 in
    -h | --help) echo "$USAGE" && exit ;;
    --account=?*) account=${1#*=} ;;
    --account)
        [[ ${2:--} != -* ]] || fail "--account needs a name, as in: --account manager"
        account=$2
        shift
        ;;
    *) fail "'$1' is not an option. See $0 --help." ;;
    esac
    shift
done

[[ -f $SOURCE/pyproject.toml ]] || fail "$SOURCE is no checkout or bundle. Run the installer in one."
become_the_only_installer
hash apt-get systemctl 2>/dev/null ||
    fail "this needs apt and systemd. Use Raspberry Pi OS, Bookworm or Trixie."
exec 3<&0 </dev/null # or apt and pip could swallow a piped password
cd /
SCRATCH=$(mktemp -d -p /var/tmp) # Trixie's /tmp is in memory, of which a Pi has little
trap 'rm -rf "$SCRATCH"' EXIT

install_packages
target=$(machine_target)
pins_for "$target" >/dev/null
check_bundle "$target"
OLD=$(readlink -e "$CURRENT" || true)
NEW=$PREFIX/releases/$(source_version)-$(source_digest)-$target
TMPDIR=$SCRATCH build_release "$NEW" "$target"

add_user
add_settings
add_certificate
DATABASE=$(ask_release "$NEW" database) # bad settings end it here, with the hub still running
set_bluetooth_mode

if [[ $OLD != "$NEW" && (-n $OLD || -e $DATABASE) ]]; then
    upgrade
else
    use_release "$NEW"
    start_hub || { show_hub_log && fail "the hub did not come up. Mend what its log says above, and run this again."; }
fi
rm -f "$DATABASE.before-upgrade"
if systemd_runs && [[ -e $WARD_UNIT ]]; then # before the release that it runs from goes
    systemctl try-restart stridehub-ward.service || tell "Note: the ward did not start again."
fi
remove_releases_but "$NEW"
add_first_account "$account"
print_address
