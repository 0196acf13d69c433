// A panel's keys as integer codes.
#pragma once

#include <optional>

#include "outsample/runtime/types.hpp"

namespace outsample {

using Codes = std::span<const std::int32_t>;
using Numbers = std::span<const std::int64_t>;

// A number for each row, which is looked up by the row's code.
struct CodedNumbers {
    Codes codes;
    Numbers numbers;
};

// These write a code for each row, in order of first appearance, and return the first row of each.
std::vector<Index> code_numbers(Numbers numbers, std::span<std::int32_t> codes);
std::vector<Index> code_sums(std::span<const CodedNumbers> terms, std::span<std::int32_t> codes);

// The first row whose sum an earlier row has too. Every sum must lie in [0, bound).
std::optional<Index> first_repeated_sum(std::span<const CodedNumbers> terms, Index bound);

void recode(Codes codes, Codes new_codes, std::span<std::int32_t> result);
std::vector<Index> count_codes(Codes codes, Index groups);
// The values must not be negative. A group with no rows gets zero.
std::vector<Index> largest_in_groups(Codes values, Codes codes, Index groups);

}  // namespace outsample
