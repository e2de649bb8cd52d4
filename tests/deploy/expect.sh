# shellcheck shell=bash
# The slow checks' assertions. The first that fails ends the check.

# expect WHAT COMMAND...
expect() {
    local what=$1
    shift
    if "$@"; then echo "ok: $what"; else echo "FAILED: $what" && exit 1; fi
}

not() { ! "$@"; }

same() { [[ $1 == "$2" ]] || { echo "'$1' is not '$2'" && false; }; }

# ends_with STATUS PATTERN COMMAND...
ends_with() {
    local wanted=$1 pattern=$2 status=0 output
    shift 2
    output=$("$@" 2>&1) || status=$?
    [[ -z ${VERBOSE-} ]] || echo "$output"
    [[ $status -eq $wanted && $output =~ $pattern ]] || { echo "Status $status: $output" && false; }
}

says() { ends_with 0 "$@"; }

refuses() { ends_with 1 "$@"; }

# within SECONDS COMMAND...
within() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || { "$@" && return || return; }
        sleep 1
    done
}
