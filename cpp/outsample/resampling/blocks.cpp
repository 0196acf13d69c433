#include "outsample/resampling/blocks.hpp"

#include <algorithm>

#include "outsample/runtime/random.hpp"

namespace outsample {
namespace {

constexpr int kCellBits = 10;

bool has_random_lengths(const BlockScheme& scheme) {
    return scheme.bootstrap == Bootstrap::stationary && scheme.block_length != 1;
}

// Zero for fixed lengths, which have no use for it.
double inverse_rate_of(const BlockScheme& scheme) {
    return has_random_lengths(scheme) ? 1 / std::log1p(-1 / scheme.block_length) : 0;
}

// Calls block_of(word) for a start and a length, until the blocks fill a resample. The words that
// it will probably need are made together, so that the processor can work on several at once.
template <class BlockOf, class Visit>
void fill_resample(const BlockScheme& scheme, std::uint64_t seed, Index resample, BlockOf block_of,
                   Visit visit) {
    constexpr Index kMostWords = 256;
    std::uint64_t words[kMostWords];
    const double fours_per_date = 0.25 / scheme.block_length;
    for (Index left = scheme.dates, used = 0;;) {
        const auto fours = static_cast<Index>(static_cast<double>(left - 1) * fours_per_date) + 1;
        const Index count = std::min(kMostWords, 4 * fours);
        random_words(seed, resample, used, count, words);
        used += count;
        for (const std::uint64_t word : std::span(words, count)) {
            const auto [start, length] = block_of(word);
            visit(start, std::min(length, left));
            if ((left -= length) <= 0) return;
        }
    }
}

// `known` is a BlockSource's table, or null.
template <class Visit>
void for_each_block(const BlockScheme& scheme, std::uint64_t seed, Index resample,
                    double inverse_rate, const std::uint32_t* known, Visit visit) {
    const auto dates = static_cast<std::uint64_t>(scheme.dates);
    if (!has_random_lengths(scheme)) {
        const auto length = static_cast<Index>(scheme.block_length);
        const std::uint64_t starts =
            scheme.bootstrap == Bootstrap::moving ? dates - length + 1 : dates;
        const auto fixed = [=](std::uint64_t word) {
            return std::pair(static_cast<Index>(multiply_wide(word, starts).high), length);
        };
        return fill_resample(scheme, seed, resample, fixed, visit);
    }
    const auto geometric = [=](std::uint64_t word) {
        // The start takes the high half of the product; the low half is a fresh uniform.
        const auto [start, rest] = multiply_wide(word, dates);
        Index length = known ? known[rest >> (64 - kCellBits)] : 0;
        if (length == 0) {
            const double uniform =
                static_cast<double>(static_cast<Index>(rest >> 11) + 1) * 0x1p-53;
            length = 1 + static_cast<Index>(std::log(uniform) * inverse_rate);
        }
        return std::pair(static_cast<Index>(start), length);
    };
    fill_resample(scheme, seed, resample, geometric, visit);
}

}  // namespace

void draw_blocks(const BlockScheme& scheme, std::uint64_t seed, Index resample,
                 std::vector<Block>& blocks) {
    const auto add = [&](Index start, Index length) {
        blocks.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(length)});
    };
    for_each_block(scheme, seed, resample, inverse_rate_of(scheme), nullptr, add);
}

BlockSource::BlockSource(const BlockScheme& scheme)
    : scheme_(scheme), inverse_rate_(inverse_rate_of(scheme)) {
    constexpr int kCells = 1 << kCellBits;
    if (!has_random_lengths(scheme)) return;
    lengths_.resize(kCells);
    // A length falls as its uniform rises. The margin is far more than a logarithm's rounding.
    const double margin = 1e-9;
    double most = kInfinity;
    for (int cell = 0; cell < kCells; ++cell) {
        const double least = std::log((cell + 1.0) / kCells) * inverse_rate_;
        const double whole = std::floor(least * (1 - margin));
        if (most * (1 + margin) < whole + 1 && whole < static_cast<double>(scheme.dates))
            lengths_[cell] = 1 + static_cast<std::uint32_t>(whole);
        most = least;
    }
}

BlockSource::Drawn BlockSource::draw(std::uint64_t seed, Index resample, BlockEnds* room) const {
    BlockEnds* end = room;
    Index longest = 0;
    const auto add = [&, dates = scheme_.dates](Index start, Index length) {
        const Index to = start + length - (start + length > dates ? dates : 0);
        *end++ = {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(to)};
        longest = std::max(longest, length);
    };
    for_each_block(scheme_, seed, resample, inverse_rate_, lengths_.data(), add);
    return {{room, end}, longest};
}

void draw_dates(const BlockScheme& scheme, std::uint64_t seed, Index resample, std::int64_t* dates,
                Index step, bool* starts) {
    const Index count = scheme.dates;
    const auto write = [&, step](Index start, Index length) {
        const Index unwrapped = std::min(length, count - start);
        for (Index i = 0; i < unwrapped; ++i) dates[i * step] = start + i;
        for (Index i = unwrapped; i < length; ++i) dates[i * step] = i - unwrapped;
        dates += length * step;
        if (!starts) return;
        *starts = true;
        starts = std::fill_n(starts + 1, length - 1, false);
    };
    for_each_block(scheme, seed, resample, inverse_rate_of(scheme), nullptr, write);
}

}  // namespace outsample
