#include "outsample/estimation/panel_keys.hpp"

#include <array>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kRowsAtOnce = 1024, kRowsPerCheckpoint = 64 * kRowsAtOnce;
using SomeNumbers = std::array<std::int64_t, kRowsAtOnce>;

// A hash table from number to code, with linear probing, that is never more than a quarter full.
class CodeBook {
public:
    // Returns the number's code. A new number gets the next one.
    std::int32_t code(std::int64_t number) {
        Entry& entry = find(number);
        if (entry.code >= 0) return entry.code;
        entry = {number, count_++};
        if (4 * Index{count_} > std::ssize(entries_)) grow();
        return count_ - 1;
    }

private:
    struct Entry {
        std::int64_t number = 0;
        std::int32_t code = -1;
    };

    Entry& find(std::int64_t number) {
        // Evenly spaced numbers, as dates are, must not fall on a few slots: mix twice.
        constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
        const std::uint64_t mixed = static_cast<std::uint64_t>(number) * kGoldenRatio;
        std::size_t slot = ((mixed ^ (mixed >> 32)) * kGoldenRatio) >> (64 - bits_);
        while (entries_[slot].code >= 0 && entries_[slot].number != number) {
            slot = (slot + 1) & (entries_.size() - 1);
        }
        return entries_[slot];
    }

    void grow() {
        std::vector<Entry> old(std::size_t{1} << ++bits_);
        old.swap(entries_);
        for (const Entry& entry : old) {
            if (entry.code >= 0) find(entry.number) = entry;
        }
    }

    int bits_ = 11;
    std::int32_t count_ = 0;
    std::vector<Entry> entries_ = std::vector<Entry>(std::size_t{1} << bits_);
};

// `numbers_of(first, count)` gives the numbers of some rows.
template <class NumbersOf>
std::vector<Index> code_rows(NumbersOf numbers_of, std::span<std::int32_t> codes) {
    CodeBook book;
    std::vector<Index> first_rows;
    for (Index row = 0; row < std::ssize(codes);) {
        if (row % kRowsPerCheckpoint == 0) checkpoint();
        const Numbers numbers = numbers_of(row, std::min(kRowsAtOnce, std::ssize(codes) - row));
        for (Index i = 0; i < std::ssize(numbers); ++i, ++row) {
            const bool repeats = i > 0 && numbers[i] == numbers[i - 1];
            codes[row] = repeats ? codes[row - 1] : book.code(numbers[i]);
            if (codes[row] == std::ssize(first_rows)) first_rows.push_back(row);
        }
    }
    return first_rows;
}

Numbers sums_of(std::span<const CodedNumbers> terms, Index first, Index count, SomeNumbers& sums) {
    std::fill_n(sums.begin(), count, 0);
    for (const auto [codes, numbers] : terms) {
        for (Index i = 0; i < count; ++i) sums[i] += numbers[codes[first + i]];
    }
    return Numbers(sums).first(count);
}

}  // namespace

std::vector<Index> code_numbers(Numbers numbers, std::span<std::int32_t> codes) {
    return code_rows([&](Index first, Index count) { return numbers.subspan(first, count); },
                     codes);
}

std::vector<Index> code_sums(std::span<const CodedNumbers> terms, std::span<std::int32_t> codes) {
    SomeNumbers sums;
    return code_rows([&](Index first, Index count) { return sums_of(terms, first, count, sums); },
                     codes);
}

std::optional<Index> first_repeated_sum(std::span<const CodedNumbers> terms, Index bound) {
    std::vector<std::uint8_t> seen(bound / 8 + 1);  // small words, so that few writes must wait
    SomeNumbers sums;
    for (Index row = 0, rows = std::ssize(terms[0].codes); row < rows;) {
        if (row % kRowsPerCheckpoint == 0) checkpoint();
        for (const std::int64_t sum :
             sums_of(terms, row, std::min(kRowsAtOnce, rows - row), sums)) {
            const auto bit = static_cast<std::uint8_t>(1 << (sum & 7));
            if (seen[sum >> 3] & bit) return row;
            seen[sum >> 3] |= bit;
            ++row;
        }
    }
    return std::nullopt;
}

void recode(Codes codes, Codes new_codes, std::span<std::int32_t> result) {
    std::transform(codes.begin(), codes.end(), result.begin(),
                   [&](std::int32_t code) { return new_codes[code]; });
}

std::vector<Index> count_codes(Codes codes, Index groups) {
    std::vector<Index> counts(groups);
    // Codes mostly come in runs, in which each count waits for the last. Four far apart do not.
    const Index quarter = std::ssize(codes) / 4;
    for (Index row = 0; row < quarter; ++row) {
        for (Index part = 0; part < 4; ++part) ++counts[codes[part * quarter + row]];
    }
    for (const std::int32_t code : codes.subspan(4 * quarter)) ++counts[code];
    return counts;
}

std::vector<Index> largest_in_groups(Codes values, Codes codes, Index groups) {
    std::vector<Index> largest(groups);
    for (Index row = 0; row < std::ssize(codes); ++row) {
        if (values[row] > largest[codes[row]]) largest[codes[row]] = values[row];
    }
    return largest;
}

}  // namespace outsample
