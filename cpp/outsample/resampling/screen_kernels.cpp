// The hot loop of SPA and StepM: 32 models in the lanes, every resample streamed over them.
#include "outsample/resampling/screen.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// Two registers of models at a time, which leaves room for the accumulators on every target.
constexpr int kWidth = OUTSAMPLE_VECTOR_BYTES >= 16 ? OUTSAMPLE_VECTOR_BYTES / 2 : 4;
using Floats = Pack<float, kWidth>;

struct Sums {
    Floats total{}, squares{}, by_length{};
};

// One vertical slice of the panel, and where its results go.
struct Pass {
    const ScreenPlan& plan;
    const ScreenBounds& bounds;
    const double* thresholds;
    PanelRow* partial;
    std::uint32_t* flags;
    int first_model;

    OUTSAMPLE_INLINE Floats slice(const PanelRow& row) const {
        return load<kWidth>(row.model + first_model);
    }
};

template <bool kOwnVariance>
OUTSAMPLE_INLINE void judge(const Pass& pass, Index resample, const Sums& sums) {
    const ScreenBounds& bounds = pass.bounds;
    const double* thresholds = pass.thresholds + resample * bounds.centrings;
    Floats variance{}, excess{};
    if constexpr (kOwnVariance) {
        const Floats mean = sums.total * (1.0f / static_cast<float>(pass.plan.dates));
        const Floats positive = sums.squares + mean * mean * pass.plan.squared_lengths[resample];
        variance = positive * (1 - bounds.relative_slack) - mean * sums.by_length * 2.0f;
        variance = max(variance - pass.slice(bounds.variance_slack), Floats{});
    }
    for (int centring = 0; centring < bounds.centrings; ++centring) {
        const auto threshold =
            static_cast<float>(std::min(thresholds[centring] * bounds.threshold_scale, 1e18));
        const Floats centred = sums.total + pass.slice(bounds.offset[centring]);
        if constexpr (kOwnVariance) {
            const Floats above = max(centred, Floats{});
            excess = max(above * above - variance * (threshold * threshold), excess);
        } else {
            excess = max(centred * pass.slice(bounds.scale) - threshold, excess);
        }
    }
    const std::uint32_t earlier = pass.first_model ? pass.flags[resample] : 0;
    // The bounds hold only against thresholds of zero or more.
    pass.flags[resample] =
        thresholds[0] < 0 ? ~0u : earlier | positive_lanes(excess) << pass.first_model;
}

// Adds the earlier tiles' sums, then keeps the total for the next tile or judges it.
template <bool kOwnVariance>
OUTSAMPLE_INLINE void finish_tile(const Pass& pass, Index tile, Index resample, Sums sums) {
    PanelRow* kept = pass.partial + resample * (kOwnVariance ? 3 : 1);
    if (tile > 0) {
        sums.total += pass.slice(kept[0]);
        if constexpr (kOwnVariance) {
            sums.squares += pass.slice(kept[1]);
            sums.by_length += pass.slice(kept[2]);
        }
    }
    if (tile + 1 == pass.plan.tiles) return judge<kOwnVariance>(pass, resample, sums);
    store(kept[0].model + pass.first_model, sums.total);
    if constexpr (kOwnVariance) {
        store(kept[1].model + pass.first_model, sums.squares);
        store(kept[2].model + pass.first_model, sums.by_length);
    }
}

OUTSAMPLE_INLINE Floats block_sum(const char* prefix_sums, ScreenPlan::Ends ends) {
    return load<kWidth>(reinterpret_cast<const float*>(prefix_sums + ends.to)) -
           load<kWidth>(reinterpret_cast<const float*>(prefix_sums + ends.from));
}

template <bool kOwnVariance>
void screen_prefix_sums(const Panel& panel, const Pass pass) {
    const auto* prefix_sums =
        reinterpret_cast<const char*>(panel.coarse[0].model + pass.first_model);
    const ScreenPlan::Visit* visit = pass.plan.visits.data();
    const ScreenPlan::Ends* ends = pass.plan.ends.data();
    const float* length = pass.plan.lengths.data();
    const Index tiles = pass.plan.tiles, resamples = pass.plan.resamples;
    for (Index tile = 0; tile < tiles; ++tile) {
        for (const auto* last = visit + resamples; visit != last; ++visit) {
            Sums sums;
            Floats odd{};
            for (const auto* stop = ends + 2 * Index{visit->pairs}; ends != stop; ends += 2) {
                const Floats first = block_sum(prefix_sums, ends[0]);
                const Floats second = block_sum(prefix_sums, ends[1]);
                sums.total += first;
                odd += second;
                if constexpr (kOwnVariance) {
                    sums.squares = sums.squares + first * first + second * second;
                    sums.by_length = sums.by_length + first * length[0] + second * length[1];
                    length += 2;
                }
            }
            sums.total += odd;
            finish_tile<kOwnVariance>(pass, tile, visit->resample, sums);
        }
    }
}

template <bool kOwnVariance>
void screen_product(const Panel& panel, const Pass pass) {
    constexpr Index kGroup = ScreenPlan::kCountGroup;
    const float* count = pass.plan.counts.data();
    for (Index tile = 0; tile < pass.plan.tiles; ++tile) {
        const PanelRow* begin = panel.coarse.data() + tile * ScreenPlan::kTileDates;
        const PanelRow* end =
            panel.coarse.data() + std::min((tile + 1) * ScreenPlan::kTileDates, pass.plan.dates);
        for (Index first = 0; first < pass.plan.resamples; first += kGroup) {
            Floats totals[kGroup] = {}, squares[kGroup] = {};
            for (const PanelRow* row = begin; row != end; ++row, count += kGroup) {
                const Floats values = pass.slice(*row);
                for (Index i = 0; i < kGroup; ++i) {
                    totals[i] += values * count[i];
                    if constexpr (kOwnVariance) squares[i] += values * values * count[i];
                }
            }
            Sums sums[kGroup];
            for (Index i = 0; i < kGroup; ++i) sums[i] = {totals[i], squares[i], totals[i]};
            for (Index i = 0; i < kGroup && first + i < pass.plan.resamples; ++i) {
                finish_tile<kOwnVariance>(pass, tile, first + i, sums[i]);
            }
        }
    }
}

void screen(const Panel& panel, const ScreenPlan& plan, const ScreenBounds& bounds,
            const double* thresholds, PanelRow* partial, std::uint32_t* flags) {
    for (int first_model = 0; first_model < panel.width; first_model += kWidth) {
        const Pass pass{plan, bounds, thresholds, partial, flags, first_model};
        if (panel.form == Coarse::values) {
            (plan.own_variance ? screen_product<true> : screen_product<false>)(panel, pass);
        } else {
            (plan.own_variance ? screen_prefix_sums<true> : screen_prefix_sums<false>)(panel, pass);
        }
    }
}

}  // namespace

const ScreenKernels screen_kernels_table{screen};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
