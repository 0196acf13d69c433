// The hot loop of SPA and StepM: 32 models in the lanes, every resample streamed over them.
#include "outsample/resampling/own_deviation.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kPlanAhead = 1024;  // bytes

void round_rows(const Panel& panel, const double* grids, Row* rows) {
    constexpr double kRound = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    const Lanes* groups[kPanelGroups];
    for (int group = 0; group < kPanelGroups; ++group)
        groups[group] = panel.prefix_sums(std::min(group, panel.groups() - 1));
    for (Index row = 0, last = panel.scheme.dates; row <= last; ++row) {
        std::int64_t bits[kPanelWidth];
        for (int group = 0; group < kPanelGroups; ++group) {
            double shifted[kLanes];
            store(shifted, load(groups[group][row]) * load(grids + group * kLanes) + kRound);
            std::memcpy(bits + group * kLanes, shifted, sizeof shifted);
        }
        std::int32_t whole[kPanelWidth];
        for (int i = 0; i < kPanelWidth; ++i) whole[i] = static_cast<std::int32_t>(bits[i]);
        store(rows[row].model, narrowed(load<kPanelWidth>(whole)));
    }
}

OUTSAMPLE_INLINE Integers add_terms(const Row* tile, const ScreenPlan::Pair* pair,
                                    const ScreenPlan::Pair* end) {
    Shorts later{}, earlier{};
    for (; pair != end; ++pair) {
#if OUTSAMPLE_VECTOR_BYTES == 64
        const ScreenPlan::Pair& ends = *pair;
        const std::size_t from[] = {ends.from[0], ends.from[1]}, to[] = {ends.to[0], ends.to[1]};
#else
        // Narrower rows keep the loads busy, so the four ends come in one.
        const auto word = std::bit_cast<std::uint64_t>(*pair);
        const auto low = static_cast<std::uint32_t>(word),
                   high = static_cast<std::uint32_t>(word >> 32);
        static_assert(std::endian::native == std::endian::little);
        const std::size_t from[] = {low & 0xffff, low >> 16}, to[] = {high & 0xffff, high >> 16};
#endif
        for (int i = 0; i < Shorts::kParts; ++i) {
            later.part[i] += row_part(tile, to[0], i) + row_part(tile, to[1], i);
            earlier.part[i] += row_part(tile, from[0], i) + row_part(tile, from[1], i);
        }
    }
    return widened(later - earlier);
}

// Step 4 of the proof in screen.cpp, for the resamples of one cohort.
template <int kCentrings>
class Judge {
public:
    Judge(const ScreenPass& pass, Index first, Index members) : pass_(pass), first_(first) {
        // Thresholds become floats that are surely no higher, and a negative one stays well clear
        // of zero. In one loop, compilers would branch instead of using vectors.
        const double* thresholds = pass.thresholds + first * kCentrings;
        const double scale = pass.bounds.threshold_scale;
        double lowered[ScreenPlan::kCohort * kCentrings];
        for (Index i = 0; i < members * kCentrings; ++i) {
            const double scaled = thresholds[i] * scale, cap = thresholds[i] < 0 ? -1e-9 : 1e15;
            const double lower = scaled - 0x1p-16 * std::abs(scaled);
            lowered[i] = lower < cap ? lower : cap;
        }
        for (Index i = 0; i < members * kCentrings; ++i)
            limits_[i] = static_cast<float>(lowered[i]);
    }

    // The models that may matter, if their deviations are these.
    OUTSAMPLE_INLINE std::uint32_t given(Index member, const Floats& total,
                                         const Floats& deviation) const {
        const float* limits = limits_ + member * kCentrings;
        Floats room = offset(0) - deviation * limits[0];
        for (int i = 1; i < kCentrings; ++i) room = max(offset(i) - deviation * limits[i], room);
        return positive_lanes(total + pass_.plan.sum_errors[first_ + member] + room);
    }

    OUTSAMPLE_INLINE std::uint32_t by_own_deviation(Index member, const Floats& total) const {
        const ScreenBounds& bounds = pass_.bounds;
        const float* limits = limits_ + member * kCentrings;
        const OwnDeviation own(pass_, first_ + member,
                               total * (1 / static_cast<float>(pass_.plan.dates)));
        const Floats has_own = load_row(bounds.has_own_deviation);
        if (kCentrings == 1 && limits[0] < 0)
            return given(member, total, max(own.greatest() * has_own, load_row(bounds.deviation)));

        // The deviation that would bring each statistic down to its thresholds.
        const Floats highest = total + pass_.plan.sum_errors[first_ + member];
        Floats wanted{};
        for (int i = 0; i < kCentrings; ++i)
            wanted = max((highest + offset(i)) * (1 / std::max(limits[i], 1e-20f)), wanted);
        wanted = if_greater(wanted, load_row(bounds.least_deviation), wanted, Floats{});
        // Without a deviation of its own, a model that is not yet cleared cannot be.
        return own.may_be_below(if_greater(has_own, Floats{}, wanted, wanted * 1e30f));
    }

private:
    OUTSAMPLE_INLINE Floats offset(int centring) const {
        return load_row(pass_.bounds.offsets[centring]);
    }

    const ScreenPass& pass_;
    Index first_;
    float limits_[ScreenPlan::kCohort * kCentrings];
};

// Asks for the blocks that a resample will probably be judged by.
OUTSAMPLE_INLINE void prefetch_longest(const RankedBlocks& ranked, Index resample) {
    constexpr int kLines = 6;
    const Index last = std::ssize(ranked.resamples) - 1;
    prefetch(&ranked.bundles[ranked.resamples[std::min(resample, last)].first], 0, kLines);
}

template <int kCentrings, bool kOwnVariance>
Candidate* screen_with(const ScreenPass& pass, Candidate* found) {
    const ScreenPlan& plan = pass.plan;
    const ScreenPlan::Visit* visit = plan.visits.data();
    const ScreenPlan::Pair* pair = plan.ends.data();
    PanelRow<std::int32_t>* const totals = pass.totals;
    const Floats deviation = load_row(pass.bounds.deviation);
    const Index resamples = std::ssize(plan.sum_errors), tiles = plan.tiles;
    for (Index first = 0; first < resamples; first += ScreenPlan::kCohort) {
        const Index members = std::min(ScreenPlan::kCohort, resamples - first);
        const Judge<kCentrings> judge(pass, first, members);
        const auto note = [&](Index member, std::uint32_t models) {
            *found = {static_cast<std::uint32_t>(first + member), models};
            found += models != 0;
        };
        for (Index tile = 0; tile < tiles; ++tile) {
            const Row* rows = pass.rows + tile * plan.tile_dates;
            for (const auto* last = visit + members; visit != last; ++visit) {
                const auto [member, pairs] = *visit;
                prefetch(pair, kPlanAhead, 2);
                Integers total = add_terms(rows, pair, pair + pairs);
                pair += pairs;
                if (tile > 0) total += load_row(totals[member]);
                if (kOwnVariance || tile + 1 < tiles)
                    store(totals[member].model, total);
                else
                    note(member, judge.given(member, as_floats(total), deviation));
            }
        }
        for (Index member = 0; kOwnVariance && member < members; ++member) {
            prefetch_longest(*pass.ranked, first + member + 3);
            note(member, judge.by_own_deviation(member, as_floats(load_row(totals[member]))));
        }
    }
    return found;
}

Candidate* screen(const ScreenPass& pass, Candidate* found) {
    if (pass.bounds.centrings == 1)
        return pass.ranked ? screen_with<1, true>(pass, found) : screen_with<1, false>(pass, found);
    return pass.ranked ? screen_with<3, true>(pass, found) : screen_with<3, false>(pass, found);
}

}  // namespace

const ScreenKernels screen_kernels_table{round_rows, screen};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
