#!/bin/sh
# Installs the peers where it can, then runs the command. Those from PyPI get a virtual environment.
sh .ci/setup peers >/dev/null || echo "Some peers could not be installed; their rows will say so."
if ! "$SMT_PEER_PYTHON" -c 'import celerite2' 2>/dev/null; then
  "$SMT_PYTHON" -m venv "${SMT_PEER_PYTHON%/bin/python}" &&
    "$SMT_PEER_PYTHON" -m pip install --quiet 'celerite2==0.3.*' ||
    echo "celerite2 could not be installed; its rows will say so."
fi
exec "$@"
