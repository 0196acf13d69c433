#!/usr/bin/env bash
# Leaves the source distribution and a wheel in dist/. On Linux, auditwheel checks the wheel and
# gives it the oldest manylinux tag that it earns. Further arguments go to the wheel's build.
set -euo pipefail
python=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
quietly() { "$@" > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }; }

rm -rf dist
quietly "$python" -m build --no-isolation --skip-dependency-check --sdist --outdir dist .
quietly "$python" -m pip wheel --no-build-isolation --no-deps --wheel-dir "$scratch" . "$@"
if [ "$(uname)" = Linux ]; then
    quietly "$python" -m auditwheel repair --wheel-dir dist "$scratch"/*.whl
else
    mv "$scratch"/*.whl dist
fi
ls dist/*
