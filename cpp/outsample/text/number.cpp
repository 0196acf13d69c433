#include "outsample/text/number.hpp"

#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <version>

namespace outsample {
namespace {

constexpr int kMostDigits = 60;
constexpr double kPowersOfTen[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Without a decimal mark the text means the same in every locale. `digits` has room after `count`.
std::optional<double> nearest(char* digits, int count, int exponent) {
    char* end = digits + count;
    *end++ = 'e';
    end = std::to_chars(end, end + 8, exponent).ptr;
#if defined(__cpp_lib_to_chars)
    double value = 0;
    if (std::from_chars(digits, end, value).ec != std::errc()) return std::nullopt;
#else
    *end = '\0';
    const double value = std::strtod(digits, nullptr);
#endif
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

std::optional<double> plain_number(std::string_view text, char decimal) {
    if (text.empty() || text.size() > kMostDigits) return std::nullopt;
    const char *at = text.data(), *const end = at + text.size();
    const auto take_sign = [&] {
        const bool minus = at != end && *at == '-';
        if (minus || (at != end && *at == '+')) ++at;
        return minus;
    };

    char digits[kMostDigits + 12];
    int count = 0, exponent = 0;
    std::uint64_t whole = 0;
    const auto take_digits = [&] {
        const char* const start = at;
        for (; at != end && is_digit(*at); ++at) {
            digits[count++] = *at;
            whole = 10 * whole + static_cast<std::uint64_t>(*at - '0');
        }
        return static_cast<int>(at - start);
    };

    const bool negative = take_sign();
    take_digits();
    if (at != end && (decimal == kEitherMark ? *at == '.' || *at == ',' : *at == decimal)) {
        ++at;
        exponent = -take_digits();
    }
    if (count == 0) return std::nullopt;
    if (at != end && (*at == 'e' || *at == 'E')) {
        ++at;
        const bool down = take_sign();
        if (at == end || end - at > 4) return std::nullopt;
        int power = 0;
        for (; at != end && is_digit(*at); ++at) power = 10 * power + (*at - '0');
        exponent += down ? -power : power;
    }
    if (at != end) return std::nullopt;

    // Both factors are exact here, so the one operation rounds correctly (Clinger, 1990).
    std::optional<double> size;
    if (count <= 19 && whole <= std::uint64_t{1} << 53 && std::abs(exponent) <= 22) {
        const auto exact = static_cast<double>(whole);
        size = exponent < 0 ? exact / kPowersOfTen[-exponent] : exact * kPowersOfTen[exponent];
    } else {
        size = nearest(digits, count, exponent);
    }
    return size && negative ? -*size : size;
}

}  // namespace outsample
