# shellcheck shell=bash
# What the slow checks share: Debian folders, which are made once and kept in $WORK.

WORK=${STRIDEHUB_CHECKS:-/var/tmp/stridehub-checks}
# shellcheck disable=SC2016 # apt expands it
MIRROR=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
# shellcheck disable=SC2034
declare -A PYTHON_OF=([bookworm]=3.11 [trixie]=3.13)

if [[ $EUID -ne 0 || -z $MIRROR ]]; then
    echo "Error: run this as root, after apt-get update or with DEBIAN_MIRROR set." >&2
    exit 1
fi
mkdir -p "$WORK"

# debian_root FOLDER SUITE [debootstrap's options]
debian_root() {
    local folder=$1 suite=$2
    shift 2
    [[ -e $folder.ready ]] && return
    echo "Making $folder"
    rm -rf "$folder"
    debootstrap --variant=minbase "$@" "$suite" "$folder" "$MIRROR" >"$folder.log" 2>&1 ||
        { tail "$folder.log" >&2 && return 1; }
    touch "$folder.ready"
}

# inside FOLDER COMMAND...: with mounts and processes of its own, which end with it.
inside() {
    local folder=$1
    shift
    cp /etc/resolv.conf /etc/hosts "$folder/etc/"
    cp "${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}" "$folder/etc/pip-authorities.pem"
    unshare --pid --kill-child --mount-proc="$folder/proc" chroot "$folder" \
        env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8 \
        DEBIAN_FRONTEND=noninteractive PIP_CERT=/etc/pip-authorities.pem \
        ${PIP_INDEX_URL:+"PIP_INDEX_URL=$PIP_INDEX_URL"} "$@"
}

# A system that could boot, with no Python.
clean_root() { debian_root "$WORK/$1" "$1" --include=systemd,systemd-sysv,udev,dbus; }
