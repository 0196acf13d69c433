#include "outsample/resampling/cosines.hpp"
#include "outsample/runtime/parallel.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr int kAtOnce = 4;  // frequencies that share each load

// A sine of odd frequency is symmetric about the middle date, and one of even frequency is
// antisymmetric, so each needs only half the dates once they are folded.
void project(Lanes* prefix, Index dates, const double* sines, std::span<Lanes> sums) {
    for (Index k = 1; 2 * k < dates; ++k) {
        const Doubles early = load(prefix[k]), late = load(prefix[dates - k]);
        store(prefix[k], early + late);
        store(prefix[dates - k], early - late);
    }
    const Index count = std::ssize(sums), period = 2 * dates;
    for (const bool odd : {true, false}) {
        const Index direction = odd ? 1 : -1, terms = odd ? dates / 2 : (dates - 1) / 2;
        for (Index first = odd ? 1 : 2; first <= count; first += 2 * kAtOnce) {
            if (dates > 10000) checkpoint();
            Doubles totals[kAtOnce] = {};
            Index phases[kAtOnce] = {}, steps[kAtOnce];
            for (int i = 0; i < kAtOnce; ++i) steps[i] = (first + 2 * i) % period;
            const Lanes* row = odd ? prefix : prefix + dates;
            for (Index k = 0; k < terms; ++k) {
                const Doubles folded = load(*(row += direction));
                for (int i = 0; i < kAtOnce; ++i) {
                    phases[i] += steps[i];
                    phases[i] = phases[i] >= period ? phases[i] - period : phases[i];
                    totals[i] += folded * sines[phases[i]];
                }
            }
            for (int i = 0; i < kAtOnce; ++i) {
                if (first + 2 * i <= count) store(sums[first + 2 * i - 1], totals[i]);
            }
        }
    }
}

}  // namespace

const CosineKernels cosine_kernels_table{project};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
