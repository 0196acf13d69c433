#!/usr/bin/env bash
# Builds the core as another kind of machine would, and runs the kernels' tests on it.
#
#   arm    Cross-compiled for aarch64, and run under qemu-user. It needs Debian's
#          g++-aarch64-linux-gnu and qemu-user.
#   plain  Without vector types, as MSVC compiles it. This one also counts the lines of each kernel
#          that ran, so a kernel that the chosen tests miss is an error. It needs GCC.
#
# Further arguments go to pytest, in place of the choice in tools/kernel_tests.txt.
set -euo pipefail
python=$1 kind=$2
shift 2
chosen=()
[ $# -gt 0 ] || mapfile -t chosen < <(grep -v -e '^#' -e '^$' tools/kernel_tests.txt)
folder=$PWD/build/$kind
least_coverage=90

eigen=$("$python" -m cmeel cmake)
options=(-DEigen3_DIR="$eigen/share/eigen3/cmake" -Dpybind11_DIR="$("$python" -m pybind11 --cmakedir)")
if [ "$kind" = arm ]; then
    if ! command -v aarch64-linux-gnu-g++ > /dev/null || ! command -v qemu-aarch64 > /dev/null; then
        echo "This needs: apt-get install g++-aarch64-linux-gnu qemu-user" >&2
        exit 1
    fi
    runner=$folder/python/python
    [ -x "$runner" ] || bash tools/arm_python.sh "$python" "$folder/python"
    headers=$("$runner" -c "import sysconfig; print(sysconfig.get_path('include'))")
    # Outside the kernels, it optimizes just enough to fuse multiplies and adds, as ARM builds do.
    options+=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
              -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_CROSSCOMPILING_EMULATOR=env
              -DPython_INCLUDE_DIR="$headers" -DOUTSAMPLE_KERNEL_FLAGS=-O3
              -DCMAKE_CXX_FLAGS="-idirafter ${headers%/*} -DNDEBUG -O1 -fexpensive-optimizations")
else
    # Only the kernels differ from the usual build, so the rest is compiled in a hurry.
    runner=$("$python" -c "import sys; print(sys.executable)")
    options+=(-DOUTSAMPLE_PLAIN=ON -DCMAKE_CXX_FLAGS=-Og
              -DOUTSAMPLE_KERNEL_FLAGS="-O1;--coverage" -DCMAKE_MODULE_LINKER_FLAGS=--coverage)
fi

cmake -S . -B "$folder/objects" -G Ninja --log-level=WARNING -DOUTSAMPLE_JOIN=ON \
    -DCMAKE_BUILD_TYPE=None -DPython_EXECUTABLE="$runner" "${options[@]}"
cmake --build "$folder/objects"
rm -rf "$folder/site"
mkdir "$folder/site"
tar -C python --exclude='*.so' -c outsample | tar -C "$folder/site" -x
cp "$folder"/objects/_core*.so "$folder/site/outsample"
find "$folder/objects" -name '*.gcda' -delete

PYTHONPATH=$folder/site:$PWD/tools OPENBLAS_NUM_THREADS=1 "$runner" -m pytest -q -p no:cacheprovider \
    -m "not resources and not simulation and not processes" "${chosen[@]}" "$@"

[ "$kind" = plain ] || exit 0
status=0
for kernel in $(find cpp -name '*_kernels.cpp' | sort); do
    share=$(gcov -n "$folder/objects/CMakeFiles/kernels_0.dir/$kernel.o" 2> /dev/null |
        sed -n "\|^File '.*$kernel'|{n;s/^Lines executed:\([0-9]*\).*/\1/p;}")
    echo "$kernel: ${share:-0}% of the lines ran"
    [ "${share:-0}" -ge $least_coverage ] || status=1
done
[ $status = 0 ] || echo "Each kernel needs $least_coverage%. Add its tests to tools/kernel_tests.txt." >&2
exit $status
