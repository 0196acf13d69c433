// The instructions of a traced formula, with rows in the lanes.
#include <numbers>

#include "outsample/estimation/program.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

OUTSAMPLE_INLINE Doubles if_equal(const Doubles& a, const Doubles& b, const Doubles& yes,
                                  const Doubles& no) {
    Doubles out;
    for (int i = 0; i < Doubles::kParts; ++i)
        out.part[i] = a.part[i] == b.part[i] ? yes.part[i] : no.part[i];
    return out;
}

// Adding one to expm1 would lose the digits of a small result.
OUTSAMPLE_INLINE Doubles exponential(const Doubles& x) {
    const Doubles grown = expm1(abs(x)) + 1.0;
    return if_greater(Doubles{}, x, broadcast(1.0) / grown, grown);
}

OUTSAMPLE_INLINE Doubles logarithm(const Doubles& x) {
    Doubles out;
#if OUTSAMPLE_VECTOR_BYTES > 0
    // x = 2^twos * near_one, with near_one between the roots of 1/2 and 2. Adding the distance
    // from the bits of the first root to those of 1 carries into the exponent just where needed.
    using Bits = Register<std::uint64_t>::Type;
    constexpr auto kOne = std::bit_cast<std::uint64_t>(1.0);
    constexpr auto kCarry = kOne - std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    const Doubles least = broadcast(std::numeric_limits<double>::min());
    const Doubles normal = if_greater(least, x, x * 0x1p54, x);
    Doubles twos, near_one;
    for (int i = 0; i < Doubles::kParts; ++i) {
        const Bits bits = (Bits)normal.part[i], exponent = (bits + kCarry) >> 52;
        near_one.part[i] = (Doubles::Part)(bits - (exponent << 52) + kOne);
        twos.part[i] = (Doubles::Part)(exponent | std::bit_cast<std::uint64_t>(0x1p52));
    }
    twos -= if_greater(least, x, broadcast(0x1p52 + 1023 + 54), broadcast(0x1p52 + 1023));
    // ln(near_one) = 2 artanh(ratio), whose series has converged after ten terms.
    const Doubles ratio = (near_one - 1.0) / (near_one + 1.0), square = ratio * ratio;
    Doubles series = broadcast(2.0 / 19);
    for (int power = 17; power > 0; power -= 2) series = series * square + 2.0 / power;
    out = if_greater(broadcast(kInfinity), x, twos * std::numbers::ln2 + ratio * series, x);
    out = if_greater(x, Doubles{}, out,
                     if_equal(x, Doubles{}, broadcast(-kInfinity), broadcast(kNaN)));
#else
    for (int i = 0; i < kLanes; ++i) out.part[i] = std::log(x.part[i]);
#endif
    return out;
}

template <Operation kOperation>
OUTSAMPLE_INLINE Doubles lane_by_lane(const double* a, const double* b) {
    double out[kLanes];
    for (int i = 0; i < kLanes; ++i) {
        if constexpr (kOperation == Operation::power) out[i] = std::pow(a[i], b[i]);
        if constexpr (kOperation == Operation::sqrt) out[i] = std::sqrt(a[i]);
        if constexpr (kOperation == Operation::sin) out[i] = std::sin(a[i]);
        if constexpr (kOperation == Operation::cos) out[i] = std::cos(a[i]);
        if constexpr (kOperation == Operation::arctan) out[i] = std::atan(a[i]);
        if constexpr (kOperation == Operation::erfc) out[i] = std::erfc(a[i]);
    }
    return load(out);
}

template <Operation kOperation>
OUTSAMPLE_INLINE Doubles result(const double* a, const double* b, const double* c) {
    const Doubles x = load(a), one = broadcast(1.0);
    if constexpr (kOperation == Operation::copy) {
        return x;
    } else if constexpr (kOperation == Operation::add) {
        return x + load(b);
    } else if constexpr (kOperation == Operation::subtract) {
        return x - load(b);
    } else if constexpr (kOperation == Operation::multiply) {
        return x * load(b);
    } else if constexpr (kOperation == Operation::divide) {
        return x / load(b);
    } else if constexpr (kOperation == Operation::greater) {
        return if_greater(x, load(b), one, Doubles{});
    } else if constexpr (kOperation == Operation::equal) {
        return if_equal(x, load(b), one, Doubles{});
    } else if constexpr (kOperation == Operation::select) {
        return if_equal(x, Doubles{}, load(c), load(b));
    } else if constexpr (kOperation == Operation::abs) {
        return abs(x);
    } else if constexpr (kOperation == Operation::exp) {
        return exponential(x);
    } else if constexpr (kOperation == Operation::expm1) {
        return expm1(x);
    } else if constexpr (kOperation == Operation::log) {
        return logarithm(x);
    } else if constexpr (kOperation == Operation::log1p) {
        // The ratio undoes the rounding of the sum.
        const Doubles sum = x + 1.0, kept = sum - 1.0;
        return if_equal(kept, Doubles{}, x, logarithm(sum) * if_equal(kept, x, one, x / kept));
    } else if constexpr (kOperation == Operation::tanh) {
        const Doubles grown = expm1(min(broadcast(40.0), x + x));
        return grown / (grown + 2.0);
    } else if constexpr (kOperation == Operation::logistic) {
        return one / (expm1(Doubles{} - x) + 2.0);
    } else {
        return lane_by_lane<kOperation>(a, b);
    }
}

template <Operation kOperation>
void map(const Instruction& instruction, const Place* places, Index rows) {
    const auto [first, second, third] = instruction.operands;
    Place a = places[first], b = places[second < 0 ? first : second],
          c = places[third < 0 ? first : third];
    double* const out = places[instruction.out].cells;
    for (Index row = 0; row < rows; row += kLanes) {
        store(out + row, result<kOperation>(a.cells, b.cells, c.cells));
        a.cells += a.step;
        b.cells += b.step;
        c.cells += c.step;
    }
}

void add_products(const Instruction& instruction, const Place* places, Index rows) {
    constexpr double kLaneNumbers[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7};
    Place a = places[instruction.operands[0]], b = places[instruction.operands[1]];
    double* const out = places[instruction.out].cells;
    // Two sums, so that neither waits for the other.
    Doubles even = load(out), odd{};
    for (; rows >= 2 * kLanes; rows -= 2 * kLanes) {
        even += load(a.cells) * load(b.cells);
        odd += load(a.cells + a.step) * load(b.cells + b.step);
        a.cells += 2 * a.step;
        b.cells += 2 * b.step;
    }
    // Rows past the end lie in the future, and must leave no trace.
    for (; rows > 0; rows -= kLanes) {
        even += if_greater(broadcast(static_cast<double>(rows)), load(kLaneNumbers),
                           load(a.cells) * load(b.cells), Doubles{});
        a.cells += a.step;
        b.cells += b.step;
    }
    store(out, even + odd);
}

using Step = void (*)(const Instruction&, const Place*, Index);

// In the order of Operation.
constexpr Step kSteps[] = {
    nullptr,
    nullptr,
    map<Operation::add>,
    map<Operation::subtract>,
    map<Operation::multiply>,
    map<Operation::divide>,
    map<Operation::power>,
    map<Operation::greater>,
    map<Operation::equal>,
    map<Operation::select>,
    map<Operation::abs>,
    map<Operation::exp>,
    map<Operation::expm1>,
    map<Operation::log>,
    map<Operation::log1p>,
    map<Operation::sqrt>,
    map<Operation::tanh>,
    map<Operation::logistic>,
    map<Operation::sin>,
    map<Operation::cos>,
    map<Operation::arctan>,
    map<Operation::erfc>,
    map<Operation::copy>,
    add_products,
};

void execute(std::span<const Instruction> instructions, const Place* places, Index rows) {
    for (const Instruction& instruction : instructions)
        kSteps[static_cast<int>(instruction.operation)](instruction, places, rows);
}

}  // namespace

const ProgramKernels program_kernels_table{execute};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
