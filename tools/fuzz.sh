#!/usr/bin/env bash
# Runs libFuzzer on the C++ text reader, on one core, under AddressSanitizer and
# UndefinedBehaviorSanitizer. The corpus, and any input that fails, stay in build/fuzz/, and
# `build/fuzz/text FILE` runs one input again.
#
#   [FUZZ_SECONDS=600] [FUZZ_CXX=clang++] tools/fuzz.sh PYTHON
set -euo pipefail
python=${1:-python3}
compiler=${FUZZ_CXX:-clang++}
folder=build/fuzz
flags=(-std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
mkdir -p "$folder/corpus"

empty_target='extern "C" int LLVMFuzzerTestOneInput(const char*, unsigned long) { return 0; }'
if ! "$compiler" "${flags[@]}" -x c++ - -o "$folder/probe" <<< "$empty_target" 2> /dev/null; then
    echo "Fuzzing needs clang and its fuzzer runtime: on Debian or Ubuntu, run" \
        "'apt-get install clang libclang-rt-dev'." >&2
    exit 1
fi

"$compiler" "${flags[@]}" -Wall -Wextra -Icpp cpp/fuzz/text.cpp cpp/outsample/text/*.cpp \
    -o "$folder/text"
"$python" tools/fuzz_seeds.py "$folder/corpus"
UBSAN_OPTIONS=print_stacktrace=1 "$folder/text" "$folder/corpus" -artifact_prefix="$folder/" \
    -max_total_time="${FUZZ_SECONDS:-600}" -max_len=512 -timeout=10 -print_final_stats=1
