// How fast one core can add up 64-byte rows from its first cache, which bounds the SPA screen.
//
//     c++ -std=c++20 -O3 -march=native bench/load_limit.cpp -o build/load_limit && build/load_limit
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <random>
#include <vector>

using Half = std::uint16_t __attribute__((vector_size(32)));
struct alignas(64) Row {
    Half low, high;
};

// Each word names four rows, as in the screen's plan.
double nanoseconds_a_row(const std::vector<Row>& rows, const std::vector<std::uint64_t>& words) {
    double best = 1e9;
    for (int repeat = 0; repeat < 2000; ++repeat) {
        const auto started = std::chrono::steady_clock::now();
        Half low{}, high{};
        for (const std::uint64_t word : words) {
            for (int shift = 0; shift < 64; shift += 16) {
                const Row& row = *reinterpret_cast<const Row*>(
                    reinterpret_cast<const char*>(rows.data()) + (word >> shift & 0xffff));
                low += row.low;
                high += row.high;
            }
        }
        asm volatile("" : : "m"(low), "m"(high) : "memory");
        const std::chrono::duration<double, std::nano> took =
            std::chrono::steady_clock::now() - started;
        best = std::min(best, took.count() / (4.0 * words.size()));
    }
    return best;
}

int main() {
    std::mt19937 random;
    for (const std::size_t count : {1, 160, 384}) {
        std::vector<std::uint64_t> words(20000);
        for (std::uint64_t& word : words) {
            for (int i = 0; i < 4; ++i) word = word << 16 | random() % count * sizeof(Row);
        }
        std::printf("Among %zu rows: %.2f ns a row\n", count,
                    nanoseconds_a_row(std::vector<Row>(count), words));
    }
}
