// The hot loop of SPA and StepM: 32 models in the lanes, every resample streamed over them.
#include "outsample/resampling/screen.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr int kPerRegister = OUTSAMPLE_VECTOR_BYTES >= 16 ? OUTSAMPLE_VECTOR_BYTES / 4 : 2;

// One vertical slice of the panel, `kWidth` models wide.
template <int kWidth, bool kOwnVariance>
struct Pass {
    using Floats = Pack<float, kWidth>;

    struct Sums {
        Floats total{}, squares{}, by_length{};
    };

    const ScreenPlan& plan;
    const ScreenBounds& bounds;
    const double* all_thresholds;
    PanelRow* partial;
    std::uint32_t* flags;
    int first_model;

    OUTSAMPLE_INLINE Floats slice(const PanelRow& row) const {
        return load<kWidth>(row.model + first_model);
    }

    OUTSAMPLE_INLINE void judge(Index resample, const Sums& sums) const {
        const double* thresholds = all_thresholds + resample * bounds.centrings;
        Floats variance{}, excess{};
        if constexpr (kOwnVariance) {
            const Floats mean = sums.total * (1.0f / static_cast<float>(plan.dates));
            const Floats positive = sums.squares + mean * mean * plan.squared_lengths[resample];
            variance = positive * (1 - bounds.relative_slack) - mean * sums.by_length * 2.0f;
            variance = max(variance - slice(bounds.variance_slack), Floats{});
        }
        for (int centring = 0; centring < bounds.centrings; ++centring) {
            const auto threshold =
                static_cast<float>(std::min(thresholds[centring] * bounds.threshold_scale, 1e18));
            const Floats centred = sums.total + slice(bounds.offset[centring]);
            if constexpr (kOwnVariance) {
                // Positive only if the centred sum is, and its square is large enough too.
                excess = max(min(centred * centred - variance * (threshold * threshold), centred),
                             excess);
            } else {
                excess = max(centred * slice(bounds.scale) - threshold, excess);
            }
        }
        const std::uint32_t earlier = first_model ? flags[resample] : 0;
        // The bounds hold only against thresholds of zero or more.
        flags[resample] = thresholds[0] < 0 ? ~0u : earlier | positive_lanes(excess) << first_model;
    }

    // Adds the earlier tiles' sums, then keeps the total for the next tile or judges it.
    OUTSAMPLE_INLINE void finish_tile(Index tile, Index resample, Sums sums) const {
        PanelRow* kept = partial + resample * (kOwnVariance ? 3 : 1);
        if (tile > 0) {
            sums.total += slice(kept[0]);
            if constexpr (kOwnVariance) {
                sums.squares += slice(kept[1]);
                sums.by_length += slice(kept[2]);
            }
        }
        if (tile + 1 == plan.tiles) return judge(resample, sums);
        store(kept[0].model + first_model, sums.total);
        if constexpr (kOwnVariance) {
            store(kept[1].model + first_model, sums.squares);
            store(kept[2].model + first_model, sums.by_length);
        }
    }

    OUTSAMPLE_INLINE static Floats block_sum(const char* prefix_sums, ScreenPlan::Ends ends) {
        return load<kWidth>(reinterpret_cast<const float*>(prefix_sums + ends.to)) -
               load<kWidth>(reinterpret_cast<const float*>(prefix_sums + ends.from));
    }

    // Register by register, since the running sums leave few to spare.
    OUTSAMPLE_INLINE static void add_block(Sums& sums, const char* prefix_sums,
                                           ScreenPlan::Ends ends, float length) {
        const auto* to = reinterpret_cast<const typename Floats::Part*>(prefix_sums + ends.to);
        const auto* from = reinterpret_cast<const typename Floats::Part*>(prefix_sums + ends.from);
        for (int i = 0; i < Floats::kParts; ++i) {
            const auto block = to[i] - from[i];
            sums.total.part[i] += block;
            sums.squares.part[i] += block * block;
            sums.by_length.part[i] += block * length;
        }
    }

    OUTSAMPLE_INLINE void screen_prefix_sums(const Panel& panel) const {
        const auto* prefix_sums =
            reinterpret_cast<const char*>(panel.coarse[0].model + first_model);
        const ScreenPlan::Visit* visit = plan.visits.data();
        const ScreenPlan::Ends* ends = plan.ends.data();
        const float* length = plan.lengths.data();
        const Index tiles = plan.tiles, resamples = plan.resamples;
        for (Index tile = 0; tile < tiles; ++tile) {
            for (const auto* last = visit + resamples; visit != last; ++visit) {
                Sums sums;
                const auto* stop = ends + 2 * Index{visit->pairs};
                if constexpr (kOwnVariance) {
                    for (; ends != stop; ends += 2, length += 2) {
                        add_block(sums, prefix_sums, ends[0], length[0]);
                        add_block(sums, prefix_sums, ends[1], length[1]);
                    }
                } else {
                    for (; ends != stop; ends += 2) {
                        sums.total +=
                            block_sum(prefix_sums, ends[0]) + block_sum(prefix_sums, ends[1]);
                    }
                }
                finish_tile(tile, visit->resample, sums);
            }
        }
    }

    OUTSAMPLE_INLINE void screen_product(const Panel& panel) const {
        constexpr Index kGroup = ScreenPlan::kCountGroup;
        const float* count = plan.counts.data();
        for (Index tile = 0; tile < plan.tiles; ++tile) {
            const PanelRow* begin = panel.coarse.data() + tile * ScreenPlan::kTileDates;
            const PanelRow* end =
                panel.coarse.data() + std::min((tile + 1) * ScreenPlan::kTileDates, plan.dates);
            for (Index first = 0; first < plan.resamples; first += kGroup) {
                Floats totals[kGroup] = {}, squares[kGroup] = {};
                for (const PanelRow* row = begin; row != end; ++row, count += kGroup) {
                    const Floats values = slice(*row);
                    for (Index i = 0; i < kGroup; ++i) {
                        totals[i] += values * count[i];
                        if constexpr (kOwnVariance) squares[i] += values * values * count[i];
                    }
                }
                Sums sums[kGroup];
                for (Index i = 0; i < kGroup; ++i) sums[i] = {totals[i], squares[i], totals[i]};
                for (Index i = 0; i < kGroup && first + i < plan.resamples; ++i) {
                    finish_tile(tile, first + i, sums[i]);
                }
            }
        }
    }
};

template <int kWidth, bool kOwnVariance, Coarse kForm>
void screen_slices(const Panel& panel, const ScreenPlan& plan, const ScreenBounds& bounds,
                   const double* thresholds, PanelRow* partial, std::uint32_t* flags) {
    for (int first_model = 0; first_model < panel.width; first_model += kWidth) {
        const Pass<kWidth, kOwnVariance> pass{plan,    bounds, thresholds,
                                              partial, flags,  first_model};
        kForm == Coarse::values ? pass.screen_product(panel) : pass.screen_prefix_sums(panel);
    }
}

// A slice is as wide as leaves room in the registers for its running sums.
void screen(const Panel& panel, const ScreenPlan& plan, const ScreenBounds& bounds,
            const double* thresholds, PanelRow* partial, std::uint32_t* flags) {
    using enum Coarse;
    constexpr int kNarrow = 2 * kPerRegister, kWide = std::min(2 * kNarrow, kPanelWidth);
    const auto by_product = plan.own_variance ? screen_slices<kNarrow, true, values>
                                              : screen_slices<kNarrow, false, values>;
    const auto by_prefix_sums = plan.own_variance ? screen_slices<kWide, true, prefix_sums>
                                                  : screen_slices<kWide, false, prefix_sums>;
    (panel.form == values ? by_product : by_prefix_sums)(panel, plan, bounds, thresholds, partial,
                                                         flags);
}

}  // namespace

const ScreenKernels screen_kernels_table{screen};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
