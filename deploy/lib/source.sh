# shellcheck shell=bash
# What a release is made from: $SOURCE, which is a checkout or an unpacked bundle.

source_files() {
    (cd "$SOURCE" && find LICENSE README.md pyproject.toml deploy edge systemd training \
        -name __pycache__ -prune -o -type f -print | LC_ALL=C sort)
}

source_version() { sed -n 's/^version = "\(.*\)"$/\1/p' "$SOURCE/pyproject.toml"; }

# Two checkouts may differ and bear one version number.
source_digest() { source_files | (cd "$SOURCE" && xargs -d '\n' sha256sum) | sha256sum | cut -c -8; }

# pins_for TARGET, which is an architecture and a Python, such as arm64-3.11.
pins_for() {
    case $1 in
    arm64-3.1[123] | amd64-3.1[123]) echo "$SOURCE/deploy/pins/64-bit.txt" ;;
    armhf-3.11) echo "$SOURCE/deploy/pins/32-bit.txt" ;;
    *) fail "$1 is not supported. Use 64-bit Raspberry Pi OS, Bookworm or Trixie." ;;
    esac
}
