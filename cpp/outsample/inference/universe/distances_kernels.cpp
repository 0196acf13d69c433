#include "outsample/inference/universe/distances.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// Differences are taken directly: a Gram matrix would cancel for models that nearly coincide.
void add_distances(const Lanes* model, const Rivals& rivals, Index begin, Index end,
                   double* distances) {
    Doubles squares[kRivals] = {};
    for (Index at = begin; at < end; ++at) {
        const Doubles own = load(model[at]);
        for (int j = 0; j < kRivals; ++j) {
            const Doubles gap = own - load(rivals[j][at]);
            squares[j] += gap * gap;
        }
    }
    for (int j = 0; j < kRivals; ++j) distances[j] += sum(squares[j]);
}

void raise_maxima(const Lanes* model, const Rivals& shared_rivals, Index begin, Index end,
                  const double* shared_weights, Lanes* maxima) {
    // Local copies cannot alias the stores below, so they stay in registers.
    const Rivals rivals = shared_rivals;
    double weights[kRivals];
    std::copy_n(shared_weights, kRivals, weights);
    for (Index at = begin; at < end; ++at) {
        const Doubles own = load(model[at]);
        Doubles largest = load(maxima[at]);
        for (int j = 0; j < kRivals; ++j)
            largest = max(abs(own - load(rivals[j][at])) * weights[j], largest);
        store(maxima[at], largest);
    }
}

}  // namespace

const DistanceKernels distance_kernels_table{add_distances, raise_maxima};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
