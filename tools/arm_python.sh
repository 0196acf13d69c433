#!/usr/bin/env bash
# Unpacks Debian's aarch64 Python and the tests' packages into a folder, and writes FOLDER/python,
# which runs it under qemu-user. It needs no root and changes nothing outside that folder.
set -euo pipefail
python=$1
mkdir -p "$2"/{lists/partial,archives/partial,root}
folder=$(cd "$2" && pwd)

touch "$folder/status"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
     -o APT::Sandbox::User="$(id -un)" -o Dir::State::Lists="$folder/lists"
     -o Dir::State::Status="$folder/status" -o Dir::Cache="$folder"
     -o Dir::Cache::Archives="$folder/archives")
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends -y python3 libpython3-dev libstdc++6
for package in "$folder"/archives/*.deb; do dpkg-deb -x "$package" "$folder/root"; done
[ -e "$folder/root/lib" ] || ln -s usr/lib "$folder/root/lib"

cat > "$folder/python.new" <<END
#!/bin/sh
export PYTHONPATH="\${PYTHONPATH:+\$PYTHONPATH:}$folder/packages"
exec qemu-aarch64 -cpu neoverse-n1 -L "$folder/root" "$folder/root/usr/bin/python3" "\$@"
END
version=$(sh "$folder/python.new" -c "import sysconfig; print(sysconfig.get_python_version())")
"$python" tools/requirements.py run > "$folder/requirements.txt"
"$python" -m pip install --quiet --disable-pip-version-check --upgrade --target "$folder/packages" \
    --only-binary :all: --python-version "$version" --platform manylinux2014_aarch64 \
    --platform manylinux_2_28_aarch64 -r "$folder/requirements.txt" pytest hypothesis
chmod +x "$folder/python.new"
mv "$folder/python.new" "$folder/python"
