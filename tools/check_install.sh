#!/usr/bin/env bash
# Builds the source distribution and a wheel from it, installs the wheel outside the checkout with
# nothing but its required dependencies, and runs the demo there.
set -euo pipefail
python=${1:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m build --outdir "$scratch/dist" . > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
"$python" -m venv "$scratch/env"
cd "$scratch"
env/bin/pip install --quiet --disable-pip-version-check dist/*.whl
env/bin/outsample demo
ls env/lib/python*/site-packages/outsample/{py.typed,_core.pyi} > /dev/null
