#include "outsample/estimation/program.hpp"

#include <utility>

#include "outsample/runtime/parallel.hpp"

namespace outsample {

Program::Program(const Tape& tape, Index parameters, std::span<const Product> products)
    : parameters_(parameters),
      results_(std::ssize(products)),
      sums_(true),
      factors_(results_, 1.0) {
    std::vector<Instruction> outputs;
    for (int result = 0; result < results_; ++result) {
        // A constant factor is applied once to the sum, and not to every row.
        Operands operands{products[result][0].node, products[result][1].node, -1};
        for (int& operand : std::span(operands).first(2)) {
            const Node& node = tape.nodes()[operand];
            if (node.operation != Operation::multiply) continue;
            const Node& factor = tape.nodes()[node.operands[0]];
            if (factor.operation != Operation::constant) continue;
            factors_[result] *= factor.value;
            operand = node.operands[1];
        }
        if (!tape.is(products[result][0], 0) && !tape.is(products[result][1], 0))
            outputs.push_back({Operation::total, result, operands});
    }
    compile(tape.nodes(), std::move(outputs));
}

Program::Program(const Tape& tape, Index parameters, std::span<const Expression> values)
    : parameters_(parameters), results_(std::ssize(values)), sums_(false) {
    std::vector<Instruction> outputs;
    for (int result = 0; result < results_; ++result)
        outputs.push_back({Operation::copy, result, {values[result].node, -1, -1}});
    compile(tape.nodes(), std::move(outputs));
}

// Each output follows the last node that it needs, and a slot is used again once it is done with.
void Program::compile(const NodeGraph& nodes, std::vector<Instruction> outputs) {
    std::vector<Index> readers(nodes.size());
    const auto read = [&](const Operands& operands) {
        for (const int operand : operands) {
            if (operand >= 0) ++readers[operand];
        }
    };
    for (const Instruction& output : outputs) read(output.operands);
    for (Index node = std::ssize(nodes) - 1; node >= 0; --node) {
        if (readers[node] > 0) read(nodes[node].operands);
    }
    const auto newest = [](const Instruction& output) { return std::ranges::max(output.operands); };
    std::ranges::stable_sort(outputs, {}, newest);

    std::vector<int> slots(nodes.size()), spare;
    varies_.assign(results_, false);
    const auto new_slot = [&](bool varies) {
        varies_.push_back(varies);
        return static_cast<int>(varies_.size()) - 1;
    };
    const auto consume = [&](Operands operands) {
        for (int& operand : operands) {
            if (operand < 0) continue;
            const bool computed = nodes[operand].operation != Operation::input;
            if (--readers[operand] == 0 && computed && varies_[slots[operand]])
                spare.push_back(slots[operand]);
            operand = slots[operand];
        }
        return operands;
    };
    auto output = outputs.begin();
    for (int index = 0; index < std::ssize(nodes); ++index) {
        if (readers[index] == 0) continue;
        const Node& node = nodes[index];
        int& slot = slots[index];
        if (node.operation == Operation::constant) {
            constants_.emplace_back(slot = new_slot(false), node.value);
        } else if (node.operation == Operation::input) {
            const auto number = static_cast<Index>(node.value);
            if (number < parameters_)
                parameter_slots_.emplace_back(slot = new_slot(false), number);
            else
                column_slots_.emplace_back(slot = new_slot(true), number - parameters_);
        } else {
            const Operands operands = consume(node.operands);
            const bool varies =
                std::ranges::any_of(operands, [&](int from) { return from >= 0 && varies_[from]; });
            if (varies && !spare.empty()) {
                slot = spare.back();
                spare.pop_back();
            } else {
                slot = new_slot(varies);
            }
            (varies ? each_stretch_ : once_).push_back({node.operation, slot, operands});
        }
        for (; output != outputs.end() && newest(*output) == index; ++output)
            each_stretch_.push_back({output->operation, output->out, consume(output->operands)});
    }
}

Machine::Machine(const Program& program) : program_(program) {
    constexpr Index kVectors = kStretchRows / kLanes;
    const Index varying = std::ranges::count(program.varies_, char{true});
    memory_.resize(std::ssize(program.varies_) + (kVectors - 1) * varying);
    Lanes* next = memory_.data();
    for (const bool varies : program.varies_) {
        places_.push_back({next->lane, varies ? kLanes : 0});
        next += varies ? kVectors : 1;
    }
    for (const auto& [slot, value] : program.constants_)
        std::fill_n(places_[slot].cells, kLanes, value);
}

void Machine::run(const Vector& parameters, const Matrix& table, Index begin, Index end) {
    const auto execute = program_kernels().execute;
    for (const auto& [slot, number] : program_.parameter_slots_)
        std::fill_n(places_[slot].cells, kLanes, parameters[number]);
    execute(program_.once_, places_.data(), kLanes);
    Index unchecked = 0;
    for (Index first = begin; first < end; first += kStretchRows) {
        if ((unchecked += program_.length()) > 20'000) {
            checkpoint();
            unchecked = 0;
        }
        // No instruction writes to a column's slot.
        for (const auto& [slot, column] : program_.column_slots_)
            places_[slot].cells = const_cast<double*>(&table(first, column));
        for (Index result = 0; !program_.sums_ && result < program_.results_; ++result)
            places_[result] = {&values_(first - begin, result), kLanes};
        execute(program_.each_stretch_, places_.data(), std::min(kStretchRows, end - first));
    }
}

void Machine::sum(const Vector& parameters, const Matrix& table, Index begin, Index end,
                  Vector& sums) {
    std::fill_n(memory_.begin(), program_.results_, Lanes{});
    run(parameters, table, begin, end);
    sums.resize(program_.results_);
    for (Index result = 0; result < sums.size(); ++result) {
        const double* x = memory_[result].lane;
        sums[result] = program_.factors_[result] *
                       (((x[0] + x[2]) + (x[4] + x[6])) + ((x[1] + x[3]) + (x[5] + x[7])));
    }
}

Eigen::Block<const Matrix> Machine::tabulate(const Vector& parameters, const Matrix& table,
                                             Index begin, Index end) {
    if (values_.rows() < end - begin + kLanes)
        values_.resize(end - begin + kLanes, program_.results_);
    run(parameters, table, begin, end);
    return std::as_const(values_).block(0, 0, end - begin, values_.cols());
}

Vector values_of(const NodeGraph& formula, const MatrixView& inputs,
                 std::optional<Index> slope_in) {
    Tape tape;
    std::vector<Expression> columns;
    for (Index j = 0; j < inputs.cols(); ++j) columns.push_back(tape.input(j));
    std::vector<Expression> result{tape.insert(formula, columns).back()};
    if (slope_in) result = tape.derivatives(result, columns.at(*slope_in));
    const Program program(tape, 0, result);
    Matrix table = Matrix::Zero(inputs.rows() + kLanes, inputs.cols());
    table.topRows(inputs.rows()) = inputs;
    return Machine(program).tabulate({}, table, 0, inputs.rows());
}

}  // namespace outsample
