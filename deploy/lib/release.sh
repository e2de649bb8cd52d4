# shellcheck shell=bash
# A release is a folder in $PREFIX/releases, with a venv and its own deploy files.

NEEDED_MB=800 # a venv with the trainers, and its downloads

# build_release FOLDER TARGET. $OLD, the release that is running, is not touched.
build_release() {
    local release=$1 target=$2
    [[ -e $release/complete ]] && return
    rm -rf "$release"
    mkdir -p "$PREFIX/releases"
    [[ $(df -m --output=avail "$PREFIX" | tail -n 1) -ge $NEEDED_MB ]] ||
        fail "$PREFIX has under $NEEDED_MB MB free. Make room, and run this again."
    tell "Installing ${release##*/}"
    install_python_packages "$release/venv" "$target" >&2 ||
        fail "pip could not install the hub. Check the disk, and with no bundle, the network and the date."
    # For apt's GPIO driver. Only now, or pip would take apt's packages in place of its own.
    /usr/bin/python3 -m venv --system-site-packages --without-pip "$release/venv"
    cp -r "$SOURCE/deploy" "$SOURCE/systemd" "$release/"
    chmod -R a+rX,go-w "$release"
    "$release/venv/bin/python" -I "$release/deploy/lib/load_all.py" ||
        fail "${release##*/} does not load, so it was not put into use. Try another release."
    sync -f "$release"
    touch "$release/complete"
}

# install_python_packages VENV TARGET
install_python_packages() {
    local wheels=$SOURCE/wheels/$2 pins
    pins=$(pins_for "$2")
    # Compiling all of SciPy is slow on a Pi; load_all.py compiles only what is used.
    local pip=("$1/bin/python" -m pip install --quiet --no-cache-dir --no-compile --no-deps)
    local own=("$SOURCE") others=(--use-pep517 -r "$pins")
    if [[ -d $wheels ]]; then
        pip+=(--no-index) own=("$wheels"/stridehub-*.whl) others=("$wheels"/*.whl)
    fi
    if [[ $OLD == *-"$2" ]] && cmp -s "$pins" "$OLD/deploy/pins/${pins##*/}"; then
        # Sharing the old release's files makes an upgrade quick. pip never writes into a file.
        /usr/bin/python3 -m venv --without-pip "$1" && cp -al "$OLD/venv/lib" "$1/"
    else
        /usr/bin/python3 -m venv "$1" && "${pip[@]}" "${others[@]}"
    fi && "${pip[@]}" --force-reinstall "${own[@]}"
}

check_bundle() {
    [[ -d $SOURCE/wheels ]] || return 0
    [[ -d $SOURCE/wheels/$1 ]] ||
        fail "this bundle is not for $1. Make one with: make bundle TARGETS=$1"
    (cd "$SOURCE" && sha256sum --check --status SHA256SUMS 2>/dev/null) ||
        fail "$SOURCE is damaged, or has been edited. Copy and unpack the bundle again."
}

# Make FOLDER the release that runs, from the next start.
use_release() {
    install -D -m 644 "$1/systemd/stridehub.service" "$UNIT"
    install -D -m 644 "$1/deploy/70-stridehub.rules" "$RULES"
    install -D -m 755 "$1/deploy/stridehub" "$WRAPPER"
    ln -sfn "$1" "$CURRENT.new"
    mv -T "$CURRENT.new" "$CURRENT"
    systemctl enable --quiet stridehub.service
    sync
    if systemd_runs; then
        systemctl daemon-reload
        udevadm control --reload
        udevadm trigger --settle --subsystem-match=tty --subsystem-match=gpio
    fi
}

remove_releases_but() {
    local release
    for release in "$PREFIX"/releases/*; do
        if [[ $release != "$1" ]]; then
            rm -f "$release/complete" # first, in case the rest is cut short
            rm -rf "$release"
        fi
    done
}

# as_hub COMMAND...
as_hub() {
    (cd / && umask 077 && STRIDEHUB_CONFIG=$SETTINGS \
        setpriv --reuid stridehub --regid stridehub --init-groups "$@")
}

# ask_release FOLDER QUESTION: see ask.py.
ask_release() { as_hub "$1/venv/bin/python" -I "$1/deploy/lib/ask.py" "$SETTINGS" "$2"; }
