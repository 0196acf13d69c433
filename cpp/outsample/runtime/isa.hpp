// The run-time choice among the compiled copies of each hot kernel.
#pragma once

#include <algorithm>
#include <string_view>

namespace outsample {

enum class Isa { baseline, avx2, avx512 };

// The widest set that the processor has, or a narrower one named in OUTSAMPLE_ISA.
Isa active_isa();
std::string_view isa_name(Isa isa);

}  // namespace outsample

// Declares `name()`, which returns the table of kernels compiled for the active set, or for
// `widest` if that is narrower. Each *_kernels.cpp file defines one `name##_table` for every set
// that it is compiled for.
#ifdef OUTSAMPLE_X86_KERNELS
#define OUTSAMPLE_DECLARE_KERNELS(Kernels, name)                               \
    namespace baseline {                                                       \
    extern const Kernels name##_table;                                         \
    }                                                                          \
    namespace avx2 {                                                           \
    extern const Kernels name##_table;                                         \
    }                                                                          \
    namespace avx512 {                                                         \
    extern const Kernels name##_table;                                         \
    }                                                                          \
    inline const Kernels& name(Isa widest = Isa::avx512) {                     \
        const Isa isa = std::min(active_isa(), widest);                        \
        if (isa == Isa::avx512) return avx512::name##_table;                   \
        return isa == Isa::avx2 ? avx2::name##_table : baseline::name##_table; \
    }
#else
#define OUTSAMPLE_DECLARE_KERNELS(Kernels, name) \
    namespace baseline {                         \
    extern const Kernels name##_table;           \
    }                                            \
    inline const Kernels& name(Isa = Isa::baseline) { return baseline::name##_table; }
#endif
