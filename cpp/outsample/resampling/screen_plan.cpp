#include "outsample/resampling/screen_plan.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kMostTileDates = 6 * kStretch;  // 24 kB of rows, which fit the first cache
constexpr Index kMostRows = 65536 / ScreenPlan::kStepsPerRow;
constexpr Index kMostTiles = 32768;  // so that a resample's sum fits 32 bits
constexpr double kTermError = 1 + 0x1p-10;
// With longer blocks most visits to a tile would find nothing to add.
constexpr double kLongestMeanBlock = 200;

// Shorter tiles allow a finer grid: the screen's error, in standard errors, grows as their length
// times sqrt(n) / block length. But a visit needs a few dozen blocks to repay its overhead.
Index dates_per_tile(const BlockScheme& scheme) {
    const double blocks = std::max(24.0, 2800 / std::sqrt(static_cast<double>(scheme.dates)));
    const Index most = std::clamp<Index>(
        kStretch * std::llround(blocks * scheme.block_length / kStretch), kStretch, kMostTileDates);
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
    explicit Planner(ScreenPlan& plan)
        : plan_(plan),
          weights_(plan.own_variance ? plan.tile_dates + plan.reach : plan.dates),
          blocks_by_tile_(plan.own_variance ? plan.tiles : 0) {}

    void add(std::span<const Block> blocks) {
        // A tile's first and last dates can each add a term for every block.
        from_.resize(std::max(from_.size(), 2 * blocks.size() + 2 * kCopiesAtOnce));
        to_.resize(from_.size());
        plan_.most_blocks = std::max(plan_.most_blocks, std::ssize(blocks));
        plan_.shapes.push_back(plan_.own_variance ? add_blocks(blocks) : add_weights(blocks));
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
                const auto move = [&](const auto& from, auto& to) {
                    const auto first = from.begin() + *start(visit.member);
                    to.insert(to.end(), first, first + visit.pairs);
                };
                plan_.visits.push_back(visit);
                move(ends_, plan_.ends);
                if (plan_.own_variance) move(lengths_, plan_.lengths);
            }
        }
        starts_.resize(1);
        ends_.clear();
        lengths_.clear();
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

    ScreenPlan::Shape add_weights(std::span<const Block> blocks) {
        const Index dates = plan_.dates;
        int weight = -1;
        for (const Block block : blocks) {
            const Index end = Index{block.start} + block.length;
            weights_.change(block.start, 1);
            weights_.change(end >= dates ? end - dates : end, -1);
            weight += end >= dates;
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
        return {static_cast<float>(kTermError * static_cast<double>(terms)), 0, 0};
    }

    ScreenPlan::Shape add_blocks(std::span<const Block> blocks) {
        const auto tile_dates = static_cast<std::uint32_t>(plan_.tile_dates);
        double squared_lengths = 0;
        for (const Block block : blocks) {
            blocks_by_tile_[block.start / tile_dates].push_back(
                {block.start % tile_dates, block.length});
            squared_lengths += 1.0 * block.length * block.length;
        }
        for (std::vector<Block>& in_tile : blocks_by_tile_) {
            for (std::size_t i = 0; const auto [start, length] : in_tile) {
                weights_.change(start, 1);
                weights_.change(start + length, -1);
                from_[i] = steps(start);
                to_[i++] = steps(start + length);
            }
            int weight = 0;
            close_visit(std::ssize(in_tile),
                        weights_.sweep(0, tile_dates + plan_.reach, weight, [](Index, int) {}));
            in_tile.push_back({0, 0});
            for (std::size_t i = 1; i < in_tile.size(); i += 2)
                lengths_.push_back(in_tile[i - 1].length | in_tile[i].length << 16);
            in_tile.clear();
        }
        const double error = kTermError * static_cast<double>(blocks.size());
        const double stretch = std::sqrt(squared_lengths) / static_cast<double>(plan_.dates);
        return {static_cast<float>(error), static_cast<float>(error * stretch),
                static_cast<float>(squared_lengths)};
    }

    void close_visit(Index terms, double squared_weights) {
        from_[terms] = to_[terms] = 0;
        for (Index i = 0; i < terms; i += 2) {
            const auto both = [&](Index term) {
                return from_[term] | std::uint64_t{to_[term]} << 16;
            };
            ends_.push_back(both(i) | both(i + 1) << 32);
        }
        starts_.push_back(static_cast<std::uint32_t>(ends_.size()));
        plan_.most_terms_in_visit = std::max(plan_.most_terms_in_visit, terms);
        plan_.largest_weights = std::max(plan_.largest_weights, squared_weights);
    }

    ScreenPlan& plan_;
    Weights weights_;
    std::vector<std::vector<Block>> blocks_by_tile_;
    std::vector<std::uint16_t> from_, to_;  // of the visit in hand
    // The cohort's visits, resample by resample.
    std::vector<std::uint32_t> starts_{0};
    std::vector<std::uint64_t> ends_;
    std::vector<std::uint32_t> lengths_;
};

}  // namespace

void ResampleBatch::draw(const BlockScheme& scheme, std::uint64_t seed, Index first, Index count) {
    blocks.clear();
    blocks.reserve(
        static_cast<std::size_t>(1.05 * scheme.blocks_per_resample() * static_cast<double>(count)));
    ends.assign(1, 0);
    for (Index resample = first; resample < first + count; ++resample) {
        draw_blocks(scheme, seed, resample, blocks);
        ends.push_back(std::ssize(blocks));
    }
    std::uint32_t longest = 0;
    for (const Block block : blocks) longest = std::max(longest, block.length);
    longest_block = longest;
}

void ResampleBatch::prefetch([[maybe_unused]] Index resample) const {
#ifdef __GNUC__
    constexpr Index kPerLine = 64 / sizeof(Block), kLines = 6;
    for (Index line = 0; line < kLines; ++line)
        __builtin_prefetch(
            &blocks[std::min(ends[resample] + line * kPerLine, ends[resample + 1] - 1)]);
#endif
}

bool ScreenPlan::suits(const BlockScheme& scheme, const ResampleBatch& batch) {
    return scheme.block_length <= kLongestMeanBlock &&
           kMostTileDates + batch.longest_block < kMostRows &&
           scheme.dates <= kMostTiles * dates_per_tile(scheme);
}

ScreenPlan::ScreenPlan(const ResampleBatch& batch, const BlockScheme& scheme, bool variance)
    : dates(scheme.dates),
      own_variance(variance),
      tile_dates(dates_per_tile(scheme)),
      tiles(ceil_div(dates, tile_dates)),
      reach(own_variance ? batch.longest_block : 0) {
    visits.reserve(batch.size() * tiles);
    ends.reserve(batch.blocks.size() / 2 + visits.capacity());
    lengths.reserve(own_variance ? ends.capacity() : 0);
    Planner planner(*this);
    for (Index first = 0; first < batch.size(); first += kCohort) {
        checkpoint();
        for (Index resample = first; resample < std::min(first + kCohort, batch.size()); ++resample)
            planner.add(batch[resample]);
        planner.finish_cohort();
    }
}

}  // namespace outsample
