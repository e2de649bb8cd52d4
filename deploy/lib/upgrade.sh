# shellcheck shell=bash
# Change from release $OLD to $NEW, or leave $OLD running on $DATABASE as it was.
# $OLD is empty after an uninstall that kept the data.

upgrade() {
    BACKUP=
    trap '' HUP PIPE # a dropped SSH session must not leave the room without a hub
    trap 'roll_back; rm -rf "$SCRATCH"' EXIT
    trap 'exit 1' INT TERM
    stop_hub # first, so that the backup misses nothing
    if [[ -e $DATABASE ]]; then
        # The old release may be the broken one, or lack the Python that it was made for.
        BACKUP=$(back_up "$OLD" 2>/dev/null || back_up "$NEW") ||
            fail "no backup could be made, so nothing was upgraded."
        tell "Backed up to $BACKUP"
        # The new hub may expire that one.
        as_hub cp "$BACKUP" "$DATABASE.before-upgrade"
    fi
    use_release "$NEW"
    if ! { start_hub && hub_stays_up; }; then
        show_hub_log
        fail "${NEW##*/} did not come up. Its log is above."
    fi
    trap 'rm -rf "$SCRATCH"' EXIT
    trap - HUP PIPE
}

back_up() { as_hub "$1/venv/bin/stridehub" backup; }

roll_back() {
    trap '' INT TERM
    set +e
    stop_hub
    if [[ $(readlink "$CURRENT") == "$NEW" && -n $BACKUP ]] && ! put_database_back; then
        fail "the database could not be put back. Run: sudo stridehub restore $BACKUP"
    fi
    rm -f "$DATABASE.before-upgrade"
    if [[ -z $OLD ]]; then
        systemctl disable --quiet stridehub.service
        rm -f "$CURRENT" "$WRAPPER"
        tell "The data is as it was. No hub is running."
        return
    fi
    use_release "$OLD"
    remove_releases_but "$OLD"
    start_hub || fail "${OLD##*/} is back, but does not start. See: journalctl -u stridehub"
    tell "Rolled back: ${OLD##*/} is in use again, with its data as it was."
}

# Not `stridehub restore`, which turns every cue off. This needs no free space, and at each step
# a power cut leaves a whole database.
put_database_back() {
    local failed
    failed=${DATABASE%/*}/failed-upgrade-$(date +%Y%m%d-%H%M%S).db
    sync "$DATABASE.before-upgrade" || return
    rm -f "${DATABASE%/*}"/failed-upgrade-*.db* # health data: keep only the latest
    # Fold the log in, so that the file set aside is whole. A damaged one is kept as it is.
    as_hub /usr/bin/python3 -I -c 'import sqlite3, sys
sqlite3.connect(sys.argv[1]).execute("PRAGMA journal_mode = DELETE")' "$DATABASE" 2>/dev/null
    ln "$DATABASE" "$failed" && tell "The failed database is kept as $failed"
    rm -f "$DATABASE-wal" "$DATABASE-shm" && sync "${DATABASE%/*}" &&
        mv "$DATABASE.before-upgrade" "$DATABASE" && sync "${DATABASE%/*}"
}
