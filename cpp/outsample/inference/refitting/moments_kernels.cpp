#include "outsample/inference/refitting/moments.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// As many running sums as the registers hold.
constexpr Index kColumns = OUTSAMPLE_VECTOR_BYTES >= 64 ? 8 : OUTSAMPLE_VECTOR_BYTES == 32 ? 6 : 2;

void weighted_sums(const Matrix& weights, const Lanes* multipliers, Lanes* sums) {
    const Index rows = weights.rows(), columns = weights.cols();
    for (Index first = 0; first < columns; first += kColumns) {
        if (rows * columns > 10'000'000) checkpoint();
        const double* column[kColumns];
        for (Index j = 0; j < kColumns; ++j)
            column[j] = weights.data() + std::min(first + j, columns - 1) * rows;
        Doubles totals[kColumns] = {};
        for (Index row = 0; row < rows; ++row) {
            const Doubles multiplier = load(multipliers[row]);
            for (Index j = 0; j < kColumns; ++j) totals[j] += multiplier * column[j][row];
        }
        Lanes finished[kColumns];
        for (Index j = 0; j < kColumns; ++j) store(finished[j], totals[j]);
        std::copy_n(finished, std::min(kColumns, columns - first), sums + first);
    }
}

}  // namespace

const MomentKernels moment_kernels_table{weighted_sums};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
