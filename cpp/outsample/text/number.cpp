#include "outsample/text/number.hpp"

#include <charconv>
#include <cstdlib>
#include <version>

#include "outsample/runtime/types.hpp"

namespace outsample {

double nearest_double(std::string_view text, int exponent) {
    double value = kNaN;
    const char* const mark = std::find_if_not(text.data(), text.data() + text.size(), is_digit);
    const std::string_view before = text.substr(0, mark - text.data());
    const std::string_view after = text.substr(std::min(before.size() + 1, text.size()));
#if defined(__cpp_lib_to_chars)
    if (!after.empty() && *mark == '.' && exponent == -std::ssize(after)) {
        std::from_chars(text.data(), text.data() + text.size(), value);
        if (value == value) return value;
    }
#endif
    // Without a decimal mark the text means the same in every locale.
    char plain[kLongestNumber + 12];
    char* end =
        std::copy(after.begin(), after.end(), std::copy(before.begin(), before.end(), plain));
    *end++ = 'e';
    end = std::to_chars(end, end + 8, exponent).ptr;
#if defined(__cpp_lib_to_chars)
    std::from_chars(plain, end, value);
    if (value == value) return value;
#endif
    // from_chars gives no value for a number too small to hold, where strtod rounds it.
    *end = '\0';
    value = std::strtod(plain, nullptr);
    return std::isfinite(value) ? value : kNaN;
}

}  // namespace outsample
