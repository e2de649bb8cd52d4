# shellcheck shell=bash
# Ways to look at an installed hub.

DATA=/var/lib/stridehub

# query SQL [FILE]
query() {
    setpriv --reuid stridehub --regid stridehub --clear-groups python3 -I -c 'import sqlite3, sys
for row in sqlite3.connect(f"file:{sys.argv[2]}?mode=ro", uri=True).execute(sys.argv[1]):
    print(*row)' "$1" "${2:-$DATA/stridehub.db}"
}

has_table() { [[ -n $(query "SELECT 1 FROM sqlite_master WHERE name = '$1'" "${2-}") ]]; }

runs_version() { says "$1" stridehub --version; }

# Everything that a second run must leave alone.
fingerprint() {
    sha256sum /etc/stridehub/* /etc/bluetooth/main.conf /etc/passwd /etc/group
    stat -c '%n %y' /opt/stridehub/releases/*/complete
    stridehub account list
    stridehub wearer list
}

leftovers() { find /etc /opt /usr/local /var/lib -name '*stridehub*' -prune | sort | xargs; }
