// The hot loop of SPA and StepM: 32 or 64 models in the lanes, every resample streamed over them.
#include <utility>

#include "outsample/resampling/screen_judge.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kBytesAhead = 1024;

void round_rows(const Panel& panel, int half, const double* grids, Row* rows) {
    constexpr double kRound = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    const Lanes* groups[kPanelGroups];
    for (int group = 0; group < kPanelGroups; ++group)
        groups[group] =
            panel.prefix_sums(std::min(half * kPanelGroups + group, panel.groups() - 1));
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

template <int kHalves>
OUTSAMPLE_INLINE std::array<Shorts, kHalves> add_terms(const Row* tile,
                                                       const ScreenPlan::Pair* pair,
                                                       const ScreenPlan::Pair* end) {
    std::array<Shorts, kHalves> later{}, earlier{};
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
        for (int half = 0; half < kHalves; ++half) {
            for (int i = 0; i < Shorts::kParts; ++i) {
                const int part = i + half * int{kRowsToSecondHalf} * Shorts::kParts;
                later[half].part[i] += row_part(tile, to[0], part) + row_part(tile, to[1], part);
                earlier[half].part[i] +=
                    row_part(tile, from[0], part) + row_part(tile, from[1], part);
            }
        }
    }
    for (int half = 0; half < kHalves; ++half) later[half] -= earlier[half];
    return later;
}

// Asks for the blocks that a resample will probably be judged by.
OUTSAMPLE_INLINE void prefetch_longest(const RankedBlocks& ranked, Index resample) {
    constexpr int kLines = 6;
    const Index last = std::ssize(ranked.resamples) - 1;
    prefetch(&ranked.bundles[ranked.resamples[std::min(resample, last)].first], 0, kLines);
}

template <int kCentrings, bool kOwnVariance, int kHalves>
class Tour {
public:
    OUTSAMPLE_INLINE Tour(const ScreenPass& pass, Candidate* found)
        : pass_(pass),
          visit_(pass.plan.visits.data()),
          pair_(pass.plan.ends.data()),
          totals_(pass.totals),
          found_(found) {
        for (int half = 0; half < kHalves; ++half) judges_[half].adopt(pass.halves[half]);
    }

    // Returns the end of the candidates.
    OUTSAMPLE_INLINE Candidate* run() {
        const ScreenPlan& plan = pass_.plan;
        const Index resamples = std::ssize(plan.sum_errors), last = plan.tiles - 1;
        for (first_ = 0; first_ < resamples; first_ += ScreenPlan::kCohort) {
            members_ = std::min(ScreenPlan::kCohort, resamples - first_);
            errors_ = plan.sum_errors.data() + first_;
            float limits[ScreenPlan::kCohort * kCentrings];
            lower(pass_.thresholds + first_ * kCentrings, members_ * kCentrings,
                  pass_.threshold_scale, limits);
            for (Index tile = 0; tile < last + kOwnVariance; ++tile) add_tile(tile);
            kOwnVariance ? judge_by_own(limits) : add_and_judge(last, limits);
        }
        return found_;
    }

private:
    OUTSAMPLE_INLINE std::array<Shorts, kHalves> take_visit(const Row* rows) {
        const ScreenPlan::Pair* begin = std::exchange(pair_, pair_ + (visit_++)->pairs);
        prefetch(begin, kBytesAhead, 2);
        return add_terms<kHalves>(rows, begin, pair_);
    }

    OUTSAMPLE_INLINE Integers so_far(const Shorts& sum, Index tile, Index member, int half) const {
        return tile > 0 ? widened(sum) + load_row(totals_[member * kHalves + half]) : widened(sum);
    }

    OUTSAMPLE_INLINE void add_tile(Index tile) {
        const Row* rows = pass_.rows + tile * pass_.plan.tile_dates;
        for (const auto* end = visit_ + members_; visit_ != end;) {
            const Index member = visit_->member;
            const auto sums = take_visit(rows);
            for (int half = 0; half < kHalves; ++half)
                store(totals_[member * kHalves + half].model,
                      so_far(sums[half], tile, member, half));
        }
    }

    OUTSAMPLE_INLINE void add_and_judge(Index tile, const float* limits) {
        const Row* rows = pass_.rows + tile * pass_.plan.tile_dates;
        for (const auto* end = visit_ + members_; visit_ != end;) {
            const Index member = visit_->member;
            const auto sums = take_visit(rows);
            std::uint64_t models = 0;
            for (int half = 0; half < kHalves; ++half) {
                const Floats total = as_floats(so_far(sums[half], tile, member, half));
                const std::uint64_t verdict =
                    judges_[half].by_sample(total + errors_[member], limits + member * kCentrings);
                models |= verdict << half * kPanelWidth;
            }
            note(member, models);
        }
    }

    OUTSAMPLE_INLINE void judge_by_own(const float* limits) {
        const float per_date = 1 / static_cast<float>(pass_.plan.dates);
        for (Index member = 0; member < members_; ++member) {
            prefetch_longest(*pass_.ranked, first_ + member + 3);
            std::uint64_t models = 0;
            for (int half = 0; half < kHalves; ++half) {
                const Floats total = as_floats(load_row(totals_[member * kHalves + half]));
                const std::uint64_t verdict = judges_[half].by_own(
                    {pass_, half, first_ + member, total * per_date}, pass_.halves[half],
                    total + errors_[member], limits + member * kCentrings);
                models |= verdict << half * kPanelWidth;
            }
            note(member, models);
        }
    }

    OUTSAMPLE_INLINE void note(Index member, std::uint64_t models) {
        *found_ = {static_cast<std::uint32_t>(first_ + member), models};
        found_ += models != 0;
    }

    const ScreenPass& pass_;
    Judge<kCentrings> judges_[kHalves];
    const ScreenPlan::Visit* visit_;
    const ScreenPlan::Pair* pair_;
    PanelRow<std::int32_t>* totals_;
    Candidate* found_;
    Index first_ = 0, members_ = 0;  // of the cohort in hand
    const float* errors_ = nullptr;
};

template <int kCentrings, bool kOwnVariance, int kHalves>
Candidate* tour(const ScreenPass& pass, Candidate* found) {
    return Tour<kCentrings, kOwnVariance, kHalves>(pass, found).run();
}

template <int kCentrings>
Candidate* screen_with(const ScreenPass& pass, Candidate* found) {
    const bool doubled = pass.halves.size() > 1;
    if (pass.ranked)
        return (doubled ? tour<kCentrings, true, 2> : tour<kCentrings, true, 1>)(pass, found);
    return (doubled ? tour<kCentrings, false, 2> : tour<kCentrings, false, 1>)(pass, found);
}

Candidate* screen(const ScreenPass& pass, Candidate* found) {
    return pass.centrings == 1 ? screen_with<1>(pass, found) : screen_with<3>(pass, found);
}

}  // namespace

const ScreenKernels screen_kernels_table{round_rows, screen};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
