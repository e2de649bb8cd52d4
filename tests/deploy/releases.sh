# shellcheck shell=bash
# Made-up releases to upgrade to. Each but the first adds a table named after itself.

# copy_release FOLDER, whose name is first, better, crashing or hanging.
copy_release() {
    local folder=$1 kind=${1##*/} hub=$1/edge/stridehub
    mkdir -p "$folder"
    tar -c --exclude __pycache__ LICENSE README.md pyproject.toml deploy docs edge systemd training |
        tar -x -C "$folder"
    sed -i "s/^version = \"\(.*\)\"/version = \"\1+$kind\"/" "$folder/pyproject.toml"
    [[ $kind == first ]] && return
    echo "CREATE TABLE $kind (id INTEGER)" >"$hub/store/migrations/$kind.sql"
    sed -i "s/^for _name in NAMES:/NAMES += ('$kind',)\n&/" "$hub/store/migrations/__init__.py"
    case $kind in
    crashing) echo 'Watchdog._say = lambda *_: __import__("os")._exit(1)' ;;
    hanging) echo 'Watchdog._feed = lambda _: time.sleep(1e6)' ;;
    esac >>"$hub/hub/watchdog.py"
}
