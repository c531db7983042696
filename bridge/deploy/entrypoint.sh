#!/bin/sh
# The container's command line. With no arguments it runs the bridge.
set -eu
if [ $# = 0 ] && [ -n "${SUPERVISOR_TOKEN:-}" ]; then
    set -- supervised
elif [ $# = 0 ]; then
    set -- run
fi
exec python3 -m is31fl_bridge "$@"
