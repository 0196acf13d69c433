// Plainly written numbers: a sign, digits round one decimal mark, and an exponent. Anything more,
// such as a separator of thousands, is left to the caller.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace outsample {

inline constexpr int kLongestNumber = 60;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// The double nearest to the digits of `text`, less its mark, times 10^exponent. It is NaN if that
// is too large.
double nearest_double(std::string_view text, int exponent);

// Appends the digits at `at` to `whole`, which may wrap round, and returns their end.
inline const char* take_digits(const char* at, const char* end, std::uint64_t& whole) {
    for (; at != end && is_digit(*at); ++at) whole = 10 * whole + static_cast<unsigned>(*at - '0');
    return at;
}

// The same, eight at a time for as long as there are eight.
inline const char* take_many_digits(const char* at, const char* end, std::uint64_t& whole) {
    constexpr std::uint64_t kEach = 0x0101010101010101;
    for (; std::endian::native == std::endian::little && end - at >= 8; at += 8) {
        std::uint64_t bytes;
        std::memcpy(&bytes, at, 8);
        const std::uint64_t ones = bytes - '0' * kEach;
        if ((ones | (bytes + (0x7F - '9') * kEach)) & 0x80 * kEach) break;
        const std::uint64_t twos = (ones * 10 + (ones >> 8)) & 0x00FF00FF00FF00FF;
        const std::uint64_t fours = (twos * 100 + (twos >> 16)) & 0x0000FFFF0000FFFF;
        whole = whole * 100'000'000 + ((fours * 10'000 + (fours >> 32)) & 0xFFFFFFFF);
    }
    return take_digits(at, end, whole);
}

// Reads the number that the text begins with into `value`, as the nearest double, and returns its
// end. It returns null if there is none.
inline const char* take_number(const char* at, const char* end, char decimal, double& value) {
    static constexpr double kPowersOfTen[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                              1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                              1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (at == end) return nullptr;
    // Signs come at random, so they are taken without a branch.
    const char* const start = at;
    const int negative = *at == '-';
    at += negative | (*at == '+');

    const char* const digits = at;
    std::uint64_t whole = 0;
    at = take_digits(at, end, whole);
    std::ptrdiff_t count = at - digits, exponent = 0;
    if (at != end && *at == decimal) {
        const char* const fraction = at + 1;
        at = take_many_digits(fraction, end, whole);
        exponent = fraction - at;
        count -= exponent;
    }
    const char* const digits_end = at;
    if (at != end && (*at == 'e' || *at == 'E')) {
        const bool down = ++at != end && *at == '-';
        if (down || (at != end && *at == '+')) ++at;
        const char* const first = at;
        std::uint64_t power = 0;
        at = take_digits(at, end, power);
        if (at == first || at - first > 4) return nullptr;
        exponent += static_cast<std::ptrdiff_t>(power) * (down ? -1 : 1);
    }
    if (count == 0 || at - start > kLongestNumber) return nullptr;

    // Both factors are exact here, so the one operation rounds correctly (Clinger, 1990).
    if (count <= 19 && whole <= std::uint64_t{1} << 53 && exponent >= -22 && exponent <= 22) {
        const auto exact = static_cast<double>(static_cast<std::int64_t>(whole));
        value = exponent < 0 ? exact / kPowersOfTen[-exponent] : exact * kPowersOfTen[exponent];
    } else {
        const auto length = static_cast<std::size_t>(digits_end - digits);
        value = nearest_double({digits, length}, static_cast<int>(exponent));
        if (value != value) return nullptr;
    }
    value *= 1 - 2 * negative;
    return at;
}

}  // namespace outsample
