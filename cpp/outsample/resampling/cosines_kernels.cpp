#include "outsample/resampling/cosines.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr int kRows = OUTSAMPLE_VECTOR_BYTES >= 32 ? 6 : 3;  // whose sums fit in registers

void combine(const Weights& weights, const Lanes* terms, bool add, Lanes* out, Index step) {
    for (Index first = 0; first < weights.rows; first += kRows) {
        const double* rows[kRows];
        for (int i = 0; i < kRows; ++i)
            rows[i] = weights.first + std::min(first + i, weights.rows - 1) * weights.stride;
        Doubles sums[kRows] = {};
        for (Index k = 0; k < weights.depth; ++k) {
            const Doubles term = load(terms[k]);
            for (int i = 0; i < kRows; ++i) sums[i] += term * rows[i][k];
        }
        for (int i = 0; i < kRows; ++i) {
            if (first + i >= weights.rows) continue;
            Lanes& to = out[(first + i) * step];
            if (add) sums[i] += load(to);
            store(to, sums[i]);
        }
    }
}

}  // namespace

const CosineKernels cosine_kernels_table{combine};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
