#!/usr/bin/env bash
# Checks what `make wheel` left in dist/. The source distribution must hold every file of the build,
# and the wheel must run the demo outside the checkout, with nothing but its required dependencies
# and no compiler to be found.
set -euo pipefail
python=${1:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

tar -xzf dist/*.tar.gz -C "$scratch"
for part in CMakeLists.txt pyproject.toml README.md cpp python; do
    diff -r -x __pycache__ -x '*.so' "$part" "$scratch"/outsample-*/"$part"
done
if [ "$(uname)" = Linux ]; then ls dist/*manylinux*.whl; fi

cp dist/*.whl "$scratch"
"$python" -m venv "$scratch/env"
cd "$scratch"
bare=(env -u PYTHONPATH -u CC -u CXX PATH="$scratch/env/bin")
"${bare[@]}" pip install --quiet --disable-pip-version-check --no-compile --only-binary :all: ./*.whl
"${bare[@]}" outsample demo
ls env/lib/python*/site-packages/outsample/{py.typed,_core.pyi} > /dev/null
