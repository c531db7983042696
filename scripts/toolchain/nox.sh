#!/bin/sh
# Run nox from .tools/, installing it there on first use.
set -eu
cd "$(dirname "$0")/../.."

if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    echo "Python 3.11 or later must be on PATH as python3." >&2
    exit 1
fi

tools=$PWD/.tools/venv
if ! "$tools/bin/nox" --version >/dev/null 2>&1; then
    echo "Installing nox and uv into .tools/"
    if ! python3 -m venv --clear "$tools" >/dev/null 2>&1; then
        if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
            apt-get update -qq
            DEBIAN_FRONTEND=noninteractive apt-get install -qq python3-venv
            python3 -m venv --clear "$tools"
        else
            echo "Python's venv module is missing. Install it: sudo apt-get install python3-venv" >&2
            exit 1
        fi
    fi
    "$tools/bin/pip" install --quiet --disable-pip-version-check 'nox>=2025.5' 'uv>=0.8'
fi

PATH=$tools/bin:$PATH exec nox "$@"
