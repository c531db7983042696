#!/bin/sh
# Run nox from .tools/, installing it there on first use.
set -eu
cd "$(dirname "$0")/../.."
. scripts/toolchain/venv.sh

tools=$PWD/.tools/venv
if ! "$tools/bin/nox" --version >/dev/null 2>&1; then
    echo "Installing nox and uv into .tools/"
    rm -rf "$tools"
    make_venv "$tools"
    "$tools/bin/pip" install --quiet --disable-pip-version-check 'nox>=2025.5' 'uv>=0.8'
fi

PATH=$tools/bin:$PATH exec nox "$@"
