#include "outsample/runtime/isa.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace outsample {
namespace {

Isa widest_supported() {
#ifdef OUTSAMPLE_X86_KERNELS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Isa::baseline;
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return wide ? Isa::avx512 : Isa::avx2;
#else
    return Isa::baseline;
#endif
}

Isa choose() {
    const char* wanted = std::getenv("OUTSAMPLE_ISA");
    if (!wanted || !*wanted) return widest_supported();
    for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
        if (isa_name(isa) == wanted) return std::min(isa, widest_supported());
    }
    throw std::invalid_argument("OUTSAMPLE_ISA is '" + std::string(wanted) +
                                "'; unset it, or use 'baseline', 'avx2' or 'avx512'.");
}

}  // namespace

Isa active_isa() {
    static const Isa isa = choose();
    return isa;
}

std::string_view isa_name(Isa isa) {
    if (isa == Isa::avx512) return "avx512";
    return isa == Isa::avx2 ? "avx2" : "baseline";
}

}  // namespace outsample
