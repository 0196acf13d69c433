// A row of 16-bit integers, one for each model of a panel, for *_kernels.cpp files.
//
// Sums and differences wrap around. The order of a row's lanes is whatever suits the processor:
// `narrowed` puts them in it, and `widened` and `add_products` give back the models' order.
#pragma once

#include "outsample/resampling/panel.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {

using Shorts = Pack<std::uint16_t, kPanelWidth>;
using Integers = Pack<std::int32_t, kPanelWidth>;

#if defined(OUTSAMPLE_X86_KERNELS) && OUTSAMPLE_VECTOR_BYTES > 0

#if OUTSAMPLE_VECTOR_BYTES == 64
using Bits = __m512i;
#define OUTSAMPLE_INTRINSIC(name) _mm512_##name
#elif OUTSAMPLE_VECTOR_BYTES == 32
using Bits = __m256i;
#define OUTSAMPLE_INTRINSIC(name) _mm256_##name
#else
using Bits = __m128i;
#define OUTSAMPLE_INTRINSIC(name) _mm_##name
#endif

OUTSAMPLE_INLINE Shorts narrowed(const Integers& values) {
    Shorts out;
    for (int i = 0; i < Shorts::kParts; ++i) {
        // Packing saturates, so each value is first brought into range.
        const auto low = (Bits)(values.part[2 * i] << 16 >> 16);
        const auto high = (Bits)(values.part[2 * i + 1] << 16 >> 16);
        out.part[i] = (Shorts::Part)OUTSAMPLE_INTRINSIC(packs_epi32)(low, high);
    }
    return out;
}

OUTSAMPLE_INLINE Integers widened(const Shorts& values) {
    Integers out;
    for (int i = 0; i < Shorts::kParts; ++i) {
        const auto bits = (Bits)values.part[i];
        out.part[2 * i] = (Integers::Part)OUTSAMPLE_INTRINSIC(unpacklo_epi16)(bits, bits) >> 16;
        out.part[2 * i + 1] = (Integers::Part)OUTSAMPLE_INTRINSIC(unpackhi_epi16)(bits, bits) >> 16;
    }
    return out;
}

// For one register's models, adds the squares of two values, and their products with two weights.
// The first's weight is in the low bits.
OUTSAMPLE_INLINE void add_products(int part, Shorts::Part first, Shorts::Part second,
                                   std::uint32_t weights, Integers& squares, Integers& weighted) {
    const Bits repeated = OUTSAMPLE_INTRINSIC(set1_epi32)(static_cast<int>(weights));
    for (int half = 0; half < 2; ++half) {
        const Bits both = half ? OUTSAMPLE_INTRINSIC(unpackhi_epi16)((Bits)first, (Bits)second)
                               : OUTSAMPLE_INTRINSIC(unpacklo_epi16)((Bits)first, (Bits)second);
        const int to = 2 * part + half;
        weighted.part[to] += (Integers::Part)OUTSAMPLE_INTRINSIC(madd_epi16)(both, repeated);
        squares.part[to] += (Integers::Part)OUTSAMPLE_INTRINSIC(madd_epi16)(both, both);
    }
}

#else  // Plain loops, which compilers turn into widening multiplications.

OUTSAMPLE_INLINE Shorts narrowed(const Integers& values) {
    std::int32_t wide[kPanelWidth];
    std::uint16_t narrow[kPanelWidth];
    store(wide, values);
    for (int i = 0; i < kPanelWidth; ++i) narrow[i] = static_cast<std::uint16_t>(wide[i]);
    return load<kPanelWidth>(narrow);
}

OUTSAMPLE_INLINE Integers widened(const Shorts& values) {
    std::int16_t narrow[kPanelWidth];
    std::int32_t wide[kPanelWidth];
    std::memcpy(narrow, values.part, sizeof narrow);
    std::copy_n(narrow, kPanelWidth, wide);
    return load<kPanelWidth>(wide);
}

OUTSAMPLE_INLINE void add_products(int part, Shorts::Part first, Shorts::Part second,
                                   std::uint32_t weights, Integers& squares, Integers& weighted) {
    constexpr int kCount = Shorts::kPerPart;
    std::int16_t a[kCount], b[kCount];
    std::memcpy(a, &first, sizeof a);
    std::memcpy(b, &second, sizeof b);
    const auto of_a = static_cast<std::int16_t>(weights),
               of_b = static_cast<std::int16_t>(weights >> 16);
    std::int32_t own[kCount], mixed[kCount];
    for (int i = 0; i < kCount; ++i) {
        own[i] = a[i] * a[i] + b[i] * b[i];
        mixed[i] = a[i] * of_a + b[i] * of_b;
    }
    for (int i = 0; i < kCount; i += Integers::kPerPart) {
        const int to = (part * kCount + i) / Integers::kPerPart;
        squares.part[to] += load<Integers::kPerPart>(own + i).part[0];
        weighted.part[to] += load<Integers::kPerPart>(mixed + i).part[0];
    }
}

#endif

}  // namespace outsample::OUTSAMPLE_TARGET
