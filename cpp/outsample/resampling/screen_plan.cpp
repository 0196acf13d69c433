#include "outsample/resampling/screen_plan.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kMostTiles = 32768;  // so that a resample's sum fits 32 bits
constexpr double kTermError = 1 + 0x1p-10;
// With longer blocks most visits to a tile would find nothing to add.
constexpr double kLongestMeanBlock = 200;

// Shorter tiles allow a finer grid: the screen's error, in standard errors, grows as their length
// times sqrt(n) / block length. But a visit needs a few dozen blocks to repay its overhead.
Index dates_per_tile(const BlockScheme& scheme) {
    const double blocks = std::max(24.0, 2800 / std::sqrt(static_cast<double>(scheme.dates)));
    const Index most =
        std::clamp<Index>(kStretch * std::llround(blocks * scheme.block_length / kStretch),
                          kStretch, ScreenPlan::kMostTileDates);
    return kStretch * ceil_div(scheme.dates, kStretch * ceil_div(scheme.dates, most));
}

// Whole-number weights on a line of dates, kept as the places where they change.
class Weights {
public:
    explicit Weights(Index dates) : changes_(dates + 1), touched_(dates / 64 + 1) {}

    void change(Index date, int amount) {
        changes_[date] += amount;
        touched_[date / 64] |= std::uint64_t{1} << date % 64;
    }

    // Reports and removes the changes in [begin, end), where `begin` is a multiple of 64 and the
    // rest of `end`'s 64 have none. Carries `weight` along, and returns the sum of its squares.
    template <class Report>
    double sweep(Index begin, Index end, int& weight, Report report) {
        std::int64_t squares = 0, level = weight;
        Index previous = begin;
        for (Index word = begin / 64; word < ceil_div(end, 64); ++word) {
            for (std::uint64_t bits = std::exchange(touched_[word], 0); bits; bits &= bits - 1) {
                const Index date = 64 * word + std::countr_zero(bits);
                const int amount = std::exchange(changes_[date], 0);
                squares += level * level * (date - previous);
                previous = date;
                level += amount;
                report(date, amount);
            }
        }
        weight = static_cast<int>(level);
        return static_cast<double>(squares + level * level * (end - previous));
    }

private:
    std::vector<int> changes_;
    std::vector<std::uint64_t> touched_;
};

// Plans the resamples of a cohort one by one, and then moves their visits into the plan in order.
class Planner {
public:
    explicit Planner(ScreenPlan& plan) : plan_(plan), weights_(plan.dates) {}

    void add(std::span<const BlockEnds> blocks) {
        // A tile's first and last dates can each add a term for every block.
        from_.resize(std::max(from_.size(), 2 * blocks.size() + 2 * kCopiesAtOnce));
        to_.resize(from_.size());
        plan_.most_blocks = std::max(plan_.most_blocks, std::ssize(blocks));
        plan_.sum_errors.push_back(
            static_cast<float>(kTermError * static_cast<double>(add_terms(blocks))));
    }

    void finish_cohort() {
        const Index members = (std::ssize(starts_) - 1) / plan_.tiles;
        std::vector<std::uint32_t> rank(plan_.most_terms_in_visit / 2 + 3);
        std::vector<ScreenPlan::Visit> sorted(members);
        for (Index tile = 0; tile < plan_.tiles; ++tile) {
            const auto start = [&](Index member) { return &starts_[member * plan_.tiles + tile]; };
            const auto pairs = [&](Index member) { return start(member)[1] - start(member)[0]; };
            std::fill(rank.begin(), rank.end(), 0);
            for (Index member = 0; member < members; ++member) ++rank[pairs(member) + 1];
            std::partial_sum(rank.begin(), rank.end(), rank.begin());
            for (std::uint32_t member = 0; member < members; ++member)
                sorted[rank[pairs(member)]++] = {member, pairs(member)};
            for (const ScreenPlan::Visit visit : sorted) {
                const auto first = ends_.begin() + *start(visit.member);
                plan_.visits.push_back(visit);
                plan_.ends.insert(plan_.ends.end(), first, first + visit.pairs);
            }
        }
        starts_.resize(1);
        ends_.clear();
    }

private:
    static constexpr int kCopiesAtOnce = 4;

    static std::uint16_t steps(Index row) {
        return static_cast<std::uint16_t>(row * ScreenPlan::kStepsPerRow);
    }

    // Writing a few copies whatever the count spares a branch that no processor could predict.
    static void repeat(std::uint16_t*& out, std::uint16_t value, int count) {
        std::fill_n(out, kCopiesAtOnce, value);
        if (count > kCopiesAtOnce) std::fill_n(out, count, value);
        out += count;
    }

    // Returns how many there are.
    Index add_terms(std::span<const BlockEnds> blocks) {
        const Index dates = plan_.dates;
        int weight = -1;
        for (const BlockEnds block : blocks) {
            weights_.change(block.from, 1);
            weights_.change(block.to == dates ? 0 : block.to, -1);
            weight += block.wraps() + (block.to == dates);
        }
        Index terms = 0;
        for (Index begin = 0; begin < dates; begin += plan_.tile_dates) {
            const Index end = std::min(begin + plan_.tile_dates, dates);
            std::uint16_t *from = from_.data(), *to = to_.data();
            const auto note = [&](Index date, int amount) {
                const int rise = (amount + std::abs(amount)) / 2;
                repeat(from, steps(date - begin), rise);
                repeat(to, steps(date - begin), rise - amount);
            };
            note(begin, weight);
            const double squares = weights_.sweep(begin, end, weight, note);
            note(end, -weight);
            terms += from - from_.data();
            close_visit(from - from_.data(), squares);
        }
        return terms;
    }

    void close_visit(Index terms, double squared_weights) {
        from_[terms] = to_[terms] = 0;
        for (Index i = 0; i < terms; i += 2)
            ends_.push_back({{from_[i], from_[i + 1]}, {to_[i], to_[i + 1]}});
        starts_.push_back(static_cast<std::uint32_t>(ends_.size()));
        plan_.most_terms_in_visit = std::max(plan_.most_terms_in_visit, terms);
        plan_.largest_weights = std::max(plan_.largest_weights, squared_weights);
    }

    ScreenPlan& plan_;
    Weights weights_;
    std::vector<std::uint16_t> from_, to_;  // of the visit in hand
    // The cohort's visits, resample by resample.
    std::vector<std::uint32_t> starts_{0};
    std::vector<ScreenPlan::Pair> ends_;
};

}  // namespace

bool ScreenPlan::suits(const BlockScheme& scheme) {
    return scheme.block_length <= kLongestMeanBlock &&
           scheme.dates <= kMostTiles * dates_per_tile(scheme);
}

ScreenPlan::ScreenPlan(const ResampleBatch& batch, const BlockScheme& scheme)
    : dates(scheme.dates), tile_dates(dates_per_tile(scheme)), tiles(ceil_div(dates, tile_dates)) {
    visits.reserve(batch.size() * tiles);
    ends.reserve(batch.blocks() / 2 + visits.capacity());
    Planner planner(*this);
    for (Index first = 0; first < batch.size(); first += kCohort) {
        checkpoint();
        for (Index resample = first; resample < std::min(first + kCohort, batch.size()); ++resample)
            planner.add(batch[resample]);
        planner.finish_cohort();
    }
}

}  // namespace outsample
