#!/bin/sh
# Installs the peers where apt can, then runs the command.
sh .ci/setup peers >/dev/null || echo "Some peers could not be installed; their rows will say so."
exec "$@"
