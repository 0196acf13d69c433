// The hot loop of SPA and StepM: 32 models in the lanes, every resample streamed over them.
#include <utility>

#include "outsample/resampling/own_deviation.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kBytesAhead = 1024;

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

// Thresholds as floats that are surely no higher. A negative one stays well clear of zero.
void lower(const double* thresholds, Index count, double scale, float* limits) {
    // In one loop, compilers would branch instead of using vectors.
    double lowered[ScreenPlan::kCohort * kMostCentrings];
    for (Index i = 0; i < count; ++i) {
        const double scaled = thresholds[i] * scale, cap = thresholds[i] < 0 ? -1e-9 : 1e15;
        const double below = scaled - 0x1p-16 * std::abs(scaled);
        lowered[i] = below < cap ? below : cap;
    }
    for (Index i = 0; i < count; ++i) limits[i] = static_cast<float>(lowered[i]);
}

// Step 4 of the proof in screen.cpp. Each verdict is the set of models that may matter.
template <int kCentrings>
class Judge {
public:
    OUTSAMPLE_INLINE explicit Judge(const ScreenBounds& bounds)
        : deviation_(load_row(bounds.deviation)) {
        for (int i = 0; i < kCentrings; ++i) offsets_[i] = load_row(bounds.offsets[i]);
    }

    OUTSAMPLE_INLINE std::uint32_t by_sample(const Floats& highest, const float* limits) const {
        return given(deviation_, highest, limits);
    }

    OUTSAMPLE_INLINE std::uint32_t by_own(const OwnDeviation& own, const ScreenBounds& bounds,
                                          const Floats& highest, const float* limits) const {
        const Floats has_own = load_row(bounds.has_own_deviation);
        if (kCentrings == 1 && limits[0] < 0)
            return given(max(own.greatest() * has_own, deviation_), highest, limits);

        // The deviation that would bring each statistic down to its thresholds.
        Floats wanted{};
        for (int i = 0; i < kCentrings; ++i)
            wanted = max((highest + offsets_[i]) * (1 / std::max(limits[i], 1e-20f)), wanted);
        wanted = if_greater(wanted, load_row(bounds.least_deviation), wanted, Floats{});
        // Without a deviation of its own, a model that is not yet cleared cannot be.
        return own.may_be_below(if_greater(has_own, Floats{}, wanted, wanted * 1e30f));
    }

private:
    OUTSAMPLE_INLINE std::uint32_t given(const Floats& deviation, const Floats& highest,
                                         const float* limits) const {
        Floats bar = deviation * limits[0] - offsets_[0];
        for (int i = 1; i < kCentrings; ++i) bar = min(deviation * limits[i] - offsets_[i], bar);
        return greater_lanes(highest, bar);
    }

    Floats deviation_, offsets_[kCentrings];
};

// Asks for the blocks that a resample will probably be judged by.
OUTSAMPLE_INLINE void prefetch_longest(const RankedBlocks& ranked, Index resample) {
    constexpr int kLines = 6;
    const Index last = std::ssize(ranked.resamples) - 1;
    prefetch(&ranked.bundles[ranked.resamples[std::min(resample, last)].first], 0, kLines);
}

// Takes a cohort's visits to the tiles in turn.
struct Tour {
    const ScreenPlan::Visit* visit;
    const ScreenPlan::Pair* pair;

    OUTSAMPLE_INLINE Integers next(const Row* tile) {
        const ScreenPlan::Pair* first = std::exchange(pair, pair + (visit++)->pairs);
        prefetch(first, kBytesAhead, 2);
        return add_terms(tile, first, pair);
    }
};

OUTSAMPLE_INLINE void note(Candidate*& found, Index resample, std::uint32_t models) {
    *found = {static_cast<std::uint32_t>(resample), models};
    found += models != 0;
}

template <int kCentrings, bool kOwnVariance>
Candidate* screen_with(const ScreenPass& pass, Candidate* found) {
    const ScreenPlan& plan = pass.plan;
    const Judge<kCentrings> judge(pass.bounds);
    Tour tour{plan.visits.data(), plan.ends.data()};
    PanelRow<std::int32_t>* const totals = pass.totals;
    const Index resamples = std::ssize(plan.sum_errors), tiles = plan.tiles;
    const float per_date = 1 / static_cast<float>(plan.dates);
    for (Index first = 0; first < resamples; first += ScreenPlan::kCohort) {
        const Index members = std::min(ScreenPlan::kCohort, resamples - first);
        const float* errors = plan.sum_errors.data() + first;
        float limits[ScreenPlan::kCohort * kCentrings];
        lower(pass.thresholds + first * kCentrings, members * kCentrings,
              pass.bounds.threshold_scale, limits);
        const Row* rows = pass.rows;
        for (Index tile = 0; tile < tiles - !kOwnVariance; ++tile, rows += plan.tile_dates) {
            for (const auto* last = tour.visit + members; tour.visit != last;) {
                PanelRow<std::int32_t>& total = totals[tour.visit->member];
                store(total.model, tile > 0 ? tour.next(rows) + load_row(total) : tour.next(rows));
            }
        }
        if constexpr (kOwnVariance) {
            for (Index member = 0; member < members; ++member) {
                prefetch_longest(*pass.ranked, first + member + 3);
                const Floats total = as_floats(load_row(totals[member]));
                note(found, first + member,
                     judge.by_own({pass, first + member, total * per_date}, pass.bounds,
                                  total + errors[member], limits + member * kCentrings));
            }
        } else {
            // The last tile's sums are judged as they come.
            for (const auto* last = tour.visit + members; tour.visit != last;) {
                const Index member = tour.visit->member;
                Integers total = tour.next(rows);
                if (tiles > 1) total += load_row(totals[member]);
                note(found, first + member,
                     judge.by_sample(as_floats(total) + errors[member],
                                     limits + member * kCentrings));
            }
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
