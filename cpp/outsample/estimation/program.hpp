// A tape as instructions, each of which works on a stretch of rows.
#pragma once

#include <optional>

#include "outsample/estimation/tape.hpp"
#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/matrix.hpp"

namespace outsample {

// Long enough to hide the cost of choosing an instruction, and short enough to stay in cache.
inline constexpr Index kStretchRows = 16 * kLanes;

// The numbers of a slot. The step from one vector to the next is zero if every row has the same.
struct Place {
    double* cells;
    Index step;
};

struct Instruction {
    Operation operation;
    int out;
    Operands operands;  // slots
};

struct ProgramKernels {
    // Whole vectors are read and written, but rows from `rows` on enter no total.
    void (*execute)(std::span<const Instruction> instructions, const Place* places, Index rows);
};

OUTSAMPLE_DECLARE_KERNELS(ProgramKernels, program_kernels)

// The tape's inputs are some parameters, and then the columns of a table. That table must have
// kLanes spare rows at its end.
class Program {
public:
    using Product = std::array<Expression, 2>;

    Program() = default;
    // For sums over rows of products.
    Program(const Tape& tape, Index parameters, std::span<const Product> products);
    // For values on each row.
    Program(const Tape& tape, Index parameters, std::span<const Expression> values);

    Index length() const { return std::ssize(each_stretch_); }

private:
    friend class Machine;

    void compile(const NodeGraph& nodes, std::vector<Instruction> outputs);

    Index parameters_ = 0, results_ = 0;
    bool sums_ = false;
    std::vector<double> factors_;  // of the sums
    // The first slots are the results.
    std::vector<char> varies_;  // from row to row
    std::vector<std::pair<int, double>> constants_;
    std::vector<std::pair<int, Index>> parameter_slots_, column_slots_;
    std::vector<Instruction> once_, each_stretch_;
};

// The memory in which one thread runs a program.
class Machine {
public:
    explicit Machine(const Program& program);
    Machine(Machine&&) = default;

    void sum(const Vector& parameters, const Matrix& table, Index begin, Index end, Vector& sums);

    // Rows x values, which last until the next call.
    Eigen::Block<const Matrix> tabulate(const Vector& parameters, const Matrix& table, Index begin,
                                        Index end);

private:
    void run(const Vector& parameters, const Matrix& table, Index begin, Index end);

    const Program& program_;
    std::vector<Lanes> memory_;
    std::vector<Place> places_;
    Matrix values_;
};

// A formula's value on each row of its inputs, or else its derivative in one of them.
Vector values_of(const NodeGraph& formula, const MatrixView& inputs, std::optional<Index> slope_in);

}  // namespace outsample
