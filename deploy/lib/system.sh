# shellcheck shell=bash
# What every release needs of the machine. Whatever is there already is left as it is.

# Not uname's architecture: a 32-bit Raspberry Pi OS often runs on a 64-bit kernel.
machine_target() {
    local python
    python=$(/usr/bin/python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
    echo "$(dpkg --print-architecture)-$python"
}

install_packages() {
    local package missing=() wanted=(bluez dbus openssl python3-venv udev)
    # Only Raspberry Pi OS has the GPIO driver, and pip has no working one for Python 3.13.
    [[ -e /etc/rpi-issue ]] && wanted+=(python3-lgpio)
    [[ $(dpkg --print-architecture) == armhf ]] && wanted+=(libopenblas0-pthread) # for numpy
    for package in "${wanted[@]}"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    [[ ${#missing[@]} -eq 0 ]] && return
    tell "Installing ${missing[*]}"
    apt-get update -qq >&2 || true # the lists at hand may do
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        -o DPkg::Lock::Timeout=120 "${missing[@]}" >/dev/null ||
        fail "apt could not install ${missing[*]}. Check the network and the date, and run this again."
}

add_user() {
    local group
    for group in stridehub dialout gpio bluetooth; do groupadd --system --force "$group"; done
    getent passwd stridehub >/dev/null ||
        useradd --system --gid stridehub --home-dir "$DATA" --shell /usr/sbin/nologin stridehub
    usermod --append --groups dialout,gpio,bluetooth stridehub
    install -d -m 700 "$DATA"
    chown -R -h stridehub: "$DATA" # in case root has copied a backup in
}

add_settings() {
    install -d -m 750 -g stridehub "$SETTINGS_DIR"
    [[ -s $SETTINGS ]] && return
    install -m 640 -g stridehub "$SOURCE/deploy/stridehub.toml" "$SETTINGS"
    # With no adapter, the page would report a fault for ever.
    if compgen -G '/sys/class/bluetooth/hci*' >/dev/null; then
        sed -i 's/^# \[bluetooth\]$/[bluetooth]/' "$SETTINGS"
    fi
}
