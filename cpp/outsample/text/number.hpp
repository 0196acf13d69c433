// Plainly written numbers.
#pragma once

#include <optional>
#include <string_view>

namespace outsample {

inline constexpr char kEitherMark = '?';

// The double nearest to `text`, if that is a sign, digits round one `decimal` mark and an exponent,
// and no more. Anything else, such as a separator of thousands, is left to the caller.
std::optional<double> plain_number(std::string_view text, char decimal);

}  // namespace outsample
