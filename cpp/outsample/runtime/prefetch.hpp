// Asking for memory before it is needed.
#pragma once

#include "outsample/runtime/types.hpp"

namespace outsample {

inline constexpr int kCacheLine = 64;

enum class Cache { second = 2, first = 3 };

// Asks for some lines, from `bytes` past `address`. They need not exist.
#ifdef __GNUC__
template <Cache kInto = Cache::first>
[[gnu::always_inline]] inline void prefetch(const void* address, Index bytes, int lines) {
    const std::uintptr_t start = reinterpret_cast<std::uintptr_t>(address) + bytes;
    for (int line = 0; line < lines; ++line) {
        __builtin_prefetch(reinterpret_cast<const void*>(start + kCacheLine * line), 0,
                           static_cast<int>(kInto));
    }
}

// Asks for the next stretch of the same length. The processor does not foresee it when many columns
// are read in turn, a short stretch at a time.
template <class Value>
[[gnu::always_inline]] inline void prefetch_next(std::span<const Value> stretch) {
    const auto bytes = static_cast<int>(stretch.size_bytes());
    prefetch<Cache::second>(stretch.data(), bytes, bytes / kCacheLine);
}
#else
template <Cache kInto = Cache::first>
void prefetch(const void*, Index, int) {}
template <class Value>
void prefetch_next(std::span<const Value>) {}
#endif

}  // namespace outsample
