#include "outsample/inference/universe/distances.hpp"
#include "outsample/runtime/prefetch.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// Differences are taken directly: a Gram matrix would cancel for models that nearly coincide.
double squared_distance(const Lanes* a, const Lanes* b, Index count) {
    Doubles even{}, odd{};
    Index at = 0;
    for (; at + 1 < count; at += 2) {
        const Doubles first = load(a[at]) - load(b[at]), second = load(a[at + 1]) - load(b[at + 1]);
        even += first * first;
        odd += second * second;
    }
    if (at < count) {
        const Doubles last = load(a[at]) - load(b[at]);
        even += last * last;
    }
    return sum(even + odd);
}

double skewness(const Lanes* a, const Lanes* b, Index count, double weight) {
    Doubles squares{}, cubes{};
    for (Index at = 0; at < count; ++at) {
        const Doubles gap = (load(a[at]) - load(b[at])) * weight, square = gap * gap;
        squares += square;
        cubes += square * gap;
    }
    const double variance = sum(squares);
    return variance > 0 ? sum(cubes) / variance / std::sqrt(variance) : 0;
}

void raise_maxima(const Lanes* a, const Lanes* b, Index count, double weight, Lanes* maxima) {
    for (Index at = 0; at < count; ++at)
        store(maxima[at], max(abs(load(a[at]) - load(b[at])) * weight, load(maxima[at])));
}

Index merge_maxima(const double* values, std::span<double> maxima, double level) {
    Index count = 0;
    for (std::size_t k = 0; k < maxima.size(); ++k) {
        const double largest = values[k] > maxima[k] ? values[k] : maxima[k];
        maxima[k] = largest;
        count += largest >= level;
    }
    return count;
}

double coarsen(const Lanes* values, const Lanes* centre, Index count, double scale, double least,
               double most, float* out) {
    Doubles squares{};
    for (Index at = 0; at < count; ++at, out += kLanes) {
        const Doubles x = (load(values[at]) - load(centre[at])) * scale;
        squares += x * x;
        const Doubles cut = max(min(x, broadcast(most)), broadcast(-most));
        double kept[kLanes];
        store(kept, if_greater(abs(x), broadcast(least), cut, Doubles{}));
        for (int lane = 0; lane < kLanes; ++lane) out[lane] = static_cast<float>(kept[lane]);
    }
    return sum(squares);
}

// Two registers of models against each rival leave room for the sums in sixteen registers.
constexpr int kSide = std::clamp(OUTSAMPLE_VECTOR_BYTES / 2, 8, kSquad);

void add_bounds(const SquadRow* squad, const SquadRow& norms, const RivalPieces& rivals,
                SquadRow* bounds) {
    using Side = Pack<float, kSide>;
    const float* rows[kRivals];
    for (int j = 0; j < kRivals; ++j) rows[j] = rivals.rows[j] + rivals.begin;
    for (int first = 0; first < kSquad; first += kSide) {
        Side products[kRivals] = {};
        for (Index k = 0; k < rivals.count; ++k) {
            const Side own = load<kSide>(squad[k].model + first);
            for (int j = 0; j < kRivals; ++j) products[j] += own * rows[j][k];
        }
        for (int j = 0; j < kRivals; ++j) {
            const Side part =
                load<kSide>(norms.model + first) + rivals.norms[j] - products[j] * 2.0f;
            float* total = bounds[j].model + first;
            store(total, load<kSide>(total) + max(part, Side{}));
        }
    }
}

SquadBits not_above(const SquadRow& values, const SquadRow& limits) {
    return ~positive_lanes(load<kSquad>(values.model) - load<kSquad>(limits.model));
}

using Floats = Pack<float, kRowStep>;

OUTSAMPLE_INLINE Floats magnitude(const Floats& values) {
    Floats out;
    for (int i = 0; i < Floats::kParts; ++i) {
#if OUTSAMPLE_VECTOR_BYTES > 0
        using Bits = Register<std::int32_t>::Type;
        out.part[i] = (Floats::Part)((Bits)values.part[i] & 0x7fffffff);
#else
        out.part[i] = std::abs(values.part[i]);
#endif
    }
    return out;
}

void measure(const float* row, const Slab& slab, int model, Extremes& extremes) {
    constexpr int kHands = Extremes::kHands;
    const auto weighted = [&](Index k) {
        return load<kHands>(row + k) * load<kHands>(slab.weights + k);
    };
    Pack<float, kHands> high = weighted(slab.begin), low = high;
    for (Index k = slab.begin + kHands; k < slab.begin + slab.count; k += kHands) {
        high = max(weighted(k), high);
        low = min(weighted(k), low);
    }
    float highs[kHands], lows[kHands], radius = 0;
    store(highs, high);
    store(lows, low);
    for (int hand = 0; hand < kHands; ++hand) {
        extremes.highest[hand].model[model] = highs[hand];
        extremes.lowest[hand].model[model] = lows[hand];
        radius = std::max(radius, std::max(highs[hand], -lows[hand]));
    }
    extremes.radius.model[model] = radius;
}

SquadBits suspects(SquadBits models, const SquadDraws& squad, const SquadDraws& rivals, int rival,
                   const Slab& slab, const SquadRow& bounds) {
    using Models = Pack<float, kSquad>;
    constexpr float kRounding = 0x1p-20f;
    const Extremes &ours = squad.extremes, &theirs = rivals.extremes;
    Models above{}, below{};
    for (int hand = 0; hand < Extremes::kHands; ++hand) {
        above =
            max(load<kSquad>(ours.highest[hand].model) - theirs.lowest[hand].model[rival], above);
        below =
            min(load<kSquad>(ours.lowest[hand].model) - theirs.highest[hand].model[rival], below);
    }
    const Models margins =
        (load<kSquad>(ours.radius.model) + theirs.radius.model[rival]) * kRounding + slab.slack;
    const Models reach = max(above, magnitude(below)) + margins;
    SquadBits open = models & ~positive_lanes(load<kSquad>(bounds.model) - reach * reach);
    if (!open) return 0;

    // A rival needed in this slab is usually needed in the next, which is not yet in the cache.
    const float* other = rivals.rows[rival];
    prefetch_next(std::span(other + slab.begin, slab.count));
    SquadRow margin;
    store(margin.model, margins);
    SquadBits found = 0;
    for (; open; open &= open - 1) {
        const int i = std::countr_zero(open);
        const float* row = squad.rows[i];
        Floats largest{};
        for (Index k = slab.begin; k < slab.begin + slab.count; k += kRowStep) {
            const Floats gap = load<kRowStep>(row + k) - load<kRowStep>(other + k);
            largest = max(magnitude(gap) * load<kRowStep>(slab.weights + k), largest);
        }
        const float room = std::sqrt(bounds.model[i]) - margin.model[i];
        found |= SquadBits{!(room > 0) || positive_lanes(largest - room) != 0} << i;
    }
    return found;
}

}  // namespace

const DistanceKernels distance_kernels_table{squared_distance, skewness, raise_maxima,
                                             merge_maxima,     coarsen,  add_bounds,
                                             not_above,        measure,  suspects};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
