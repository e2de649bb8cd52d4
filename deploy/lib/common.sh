# shellcheck shell=bash disable=SC2034
# Where things go, and how the scripts speak. The unit and the wrapper name the same paths.

PREFIX=/opt/stridehub
CURRENT=$PREFIX/current
SETTINGS_DIR=/etc/stridehub
SETTINGS=$SETTINGS_DIR/stridehub.toml
DATA=/var/lib/stridehub
UNIT=/etc/systemd/system/stridehub.service
WARD_UNIT=/etc/systemd/system/stridehub-ward.service # only on the nurses' station
RULES=/etc/udev/rules.d/70-stridehub.rules
WRAPPER=/usr/local/bin/stridehub

export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_INPUT=1 PIP_ROOT_USER_ACTION=ignore
umask 022

# A terminal that has gone must not stop a rollback.
tell() { echo "$*" >&2 || true; }

fail() {
    tell "Error: $*"
    exit 1
}

# False in a chroot, as when an image is being built.
systemd_runs() { [[ -d /run/systemd/system ]]; }

become_the_only_installer() {
    [[ $EUID -eq 0 ]] || fail "this changes the system. Run it with sudo."
    exec 9>/run/stridehub-install.lock
    flock --nonblock 9 || fail "another install is running. Wait for it to end."
}
