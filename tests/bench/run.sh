#!/bin/sh
# Installs the peers where it can, then runs the command. Those from PyPI get a virtual environment.
sh .ci/setup peers >/dev/null || echo "Some peers could not be installed; their rows will say so."
if ! "$SMT_PEER_PYTHON" -c 'import celerite2, ducc0, pandas, scipy' 2>/dev/null; then
  "$SMT_PYTHON" -m venv "${SMT_PEER_PYTHON%/bin/python}" &&
    "$SMT_PEER_PYTHON" -m pip install --quiet 'celerite2==0.3.*' ducc0 pandas scipy ||
    echo "The peers from PyPI could not be installed; their rows will say so."
fi
exec "$@"
