# Other scripts source this. `make_venv FOLDER` creates an environment, or says what is missing.
make_venv() {
    if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        echo "Python 3.11 or later must be on PATH as python3." >&2
        exit 1
    fi
    python3 -m venv "$1" >/dev/null 2>&1 && return
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "Python's venv module is missing. Install it: sudo apt-get install python3-venv" >&2
        exit 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq python3-venv
    python3 -m venv "$1"
}
