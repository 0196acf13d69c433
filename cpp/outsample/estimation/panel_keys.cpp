#include "outsample/estimation/panel_keys.hpp"

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kRowsPerCheckpoint = 1 << 16;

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

template <class NumberOf>
std::vector<Index> code_rows(NumberOf number_of, std::span<std::int32_t> codes) {
    CodeBook book;
    std::vector<Index> first_rows;
    for (Index row = 0; row < std::ssize(codes); ++row) {
        if (row % kRowsPerCheckpoint == 0) checkpoint();
        codes[row] = book.code(number_of(row));
        if (codes[row] == std::ssize(first_rows)) first_rows.push_back(row);
    }
    return first_rows;
}

std::int64_t sum_at(std::span<const CodedNumbers> terms, Index row) {
    std::int64_t sum = 0;
    for (const CodedNumbers& term : terms) sum += term.numbers[term.codes[row]];
    return sum;
}

}  // namespace

std::vector<Index> code_numbers(Numbers numbers, std::span<std::int32_t> codes) {
    return code_rows([&](Index row) { return numbers[row]; }, codes);
}

std::vector<Index> code_sums(std::span<const CodedNumbers> terms, std::span<std::int32_t> codes) {
    return code_rows([&](Index row) { return sum_at(terms, row); }, codes);
}

std::optional<Index> first_repeated_sum(std::span<const CodedNumbers> terms, Index bound) {
    std::vector<bool> seen(bound);
    for (Index row = 0; row < std::ssize(terms[0].codes); ++row) {
        if (row % kRowsPerCheckpoint == 0) checkpoint();
        const std::int64_t sum = sum_at(terms, row);
        if (seen[sum]) return row;
        seen[sum] = true;
    }
    return std::nullopt;
}

void recode(Codes codes, Codes new_codes, std::span<std::int32_t> result) {
    std::transform(codes.begin(), codes.end(), result.begin(),
                   [&](std::int32_t code) { return new_codes[code]; });
}

std::vector<Index> count_codes(Codes codes, Index groups) {
    std::vector<Index> counts(groups);
    for (const std::int32_t code : codes) ++counts[code];
    return counts;
}

}  // namespace outsample
