#include "outsample/estimation/tape.hpp"

#include <bit>
#include <numbers>

#include "outsample/runtime/parallel.hpp"

namespace outsample {

using enum Operation;

Expression operator+(Expression a, Expression b) { return a.tape->apply(add, {a, b}); }
Expression operator-(Expression a, Expression b) { return a.tape->apply(subtract, {a, b}); }
Expression operator*(Expression a, Expression b) { return a.tape->apply(multiply, {a, b}); }
Expression operator/(Expression a, Expression b) { return a.tape->apply(divide, {a, b}); }

Expression Tape::constant(double value) {
    return record({Operation::constant, {-1, -1, -1}, value});
}

Expression Tape::input(Index number) {
    return record({Operation::input, {-1, -1, -1}, static_cast<double>(number)});
}

bool Tape::is(Expression expression, double value) const {
    const Node& node = nodes_[expression.node];
    return node.operation == Operation::constant && node.value == value;
}

Expression Tape::record(const Node& node) {
    const auto [entry, is_new] = known_.try_emplace(
        {node.operation, node.operands, std::bit_cast<std::uint64_t>(node.value)},
        static_cast<int>(nodes_.size()));
    if (is_new) nodes_.push_back(node);
    return {this, entry->second};
}

Expression Tape::apply(Operation operation, std::initializer_list<Expression> operands) {
    Operands numbers{-1, -1, -1};
    for (int i = 0; const Expression operand : operands) numbers[i++] = operand.node;
    return simplified(operation, numbers);
}

Expression Tape::simplified(Operation operation, Operands operands) {
    const auto is_constant = [&](int node) {
        return nodes_[node].operation == Operation::constant;
    };
    // Sums and products put a constant first, and otherwise the older node.
    if ((operation == add || operation == multiply) &&
        std::pair{!is_constant(operands[0]), operands[0]} >
            std::pair{!is_constant(operands[1]), operands[1]})
        std::swap(operands[0], operands[1]);
    const Expression a{this, operands[0]}, b{this, operands[1]};
    if (operation == Operation::select && operands[1] == operands[2]) return b;
    if (operation == Operation::abs && is_constant(a.node))
        return constant(std::abs(nodes_[a.node].value));
    if (operation < add || operation > divide) return record({operation, operands, 0});

    const Node left = nodes_[a.node], right = nodes_[b.node];
    if (is_constant(a.node) && is_constant(b.node)) {
        const double x = left.value, y = right.value;
        return constant(operation == add        ? x + y
                        : operation == subtract ? x - y
                        : operation == multiply ? x * y
                                                : x / y);
    }
    const double neutral = operation == multiply || operation == divide;
    if (is(b, neutral) || (neutral == 1 && is(a, 0))) return a;
    if ((operation == add || operation == multiply) && is(a, neutral)) return b;
    if (operation == subtract && is(a, 0)) return constant(-1) * b;
    if (operation == add && a.node == b.node) return constant(2) * a;
    if (operation == multiply && is_constant(a.node) && right.operation == multiply &&
        is_constant(right.operands[0]))
        return (a * Expression{this, right.operands[0]}) * Expression{this, right.operands[1]};
    // As written, a / (1 + exp(u)) has derivatives that overflow where the function is flat.
    if (operation == divide && right.operation == add && is({this, right.operands[0]}, 1) &&
        nodes_[right.operands[1]].operation == Operation::exp) {
        const Expression exponent{this, nodes_[right.operands[1]].operands[0]};
        return a * apply(logistic, {constant(-1) * exponent});
    }
    return record({operation, operands, 0});
}

std::vector<Expression> Tape::insert(const NodeGraph& formula,
                                     std::span<const Expression> arguments) {
    std::vector<Expression> copies;
    for (Node node : formula) {
        for (int& operand : node.operands) operand = operand < 0 ? -1 : copies[operand].node;
        if (node.operation == Operation::input)
            copies.push_back(arguments[static_cast<std::size_t>(node.value)]);
        else if (node.operation == Operation::constant)
            copies.push_back(constant(node.value));
        else
            copies.push_back(simplified(node.operation, node.operands));
    }
    return copies;
}

std::vector<Expression> Tape::derivatives(std::span<const Expression> functions, Expression input) {
    checkpoint();
    int last = input.node;
    for (const Expression function : functions) last = std::max(last, function.node);
    const Expression zero = constant(0);
    std::vector<Expression> slopes(last + 1, zero), wanted;
    slopes[input.node] = constant(1);
    const auto moves = [&](int operand) { return operand >= 0 && !is(slopes[operand], 0); };
    for (int node = input.node + 1; node <= last; ++node) {
        if (std::ranges::any_of(nodes_[node].operands, moves))
            slopes[node] = chain_rule(node, slopes);
    }
    for (const Expression function : functions) wanted.push_back(slopes[function.node]);
    return wanted;
}

Expression Tape::chain_rule(int node, std::span<const Expression> slopes) {
    const auto [operation, operands, value] = nodes_[node];
    const Expression zero = constant(0), one = constant(1);
    const Expression self{this, node}, a{this, operands[0]}, b{this, operands[1]};
    const Expression da = slopes[a.node], db = b.node < 0 ? zero : slopes[b.node];
    switch (operation) {
        case add:
            return da + db;
        case subtract:
            return da - db;
        case multiply:
            return da * b + a * db;
        case divide:
            return (da - self * db) / b;
        case power: {
            // A base of zero stays zero whatever the exponent, though it has no logarithm.
            const Expression base = apply(Operation::select, {a, a, one});
            return da * b * apply(power, {a, b - one}) + db * self * apply(Operation::log, {base});
        }
        case Operation::select:
            return apply(Operation::select, {a, db, slopes[operands[2]]});
        case Operation::abs:
            return da * apply(Operation::select, {apply(greater, {zero, a}), constant(-1), one});
        case Operation::exp:
            return da * self;
        case Operation::expm1:
            return da * (self + one);
        case Operation::log:
            return da / a;
        case Operation::log1p:
            return da / (one + a);
        case Operation::sqrt:
            return da * (constant(0.5) / self);
        case Operation::tanh:
            return da * (one - self * self);
        case logistic:
            return da * (self * (one - self));
        case Operation::sin:
            return da * apply(Operation::cos, {a});
        case Operation::cos:
            return zero - da * apply(Operation::sin, {a});
        case arctan:
            return da / (one + a * a);
        case Operation::erfc:
            return constant(-2 * std::numbers::inv_sqrtpi) * da *
                   apply(Operation::exp, {zero - a * a});
        default:
            return zero;
    }
}

// The derivatives are taken on a tape of their own, where the forecast is an input.
LossDerivatives::LossDerivatives(const NodeGraph& loss, Expression actual, Expression forecast) {
    Tape own;
    const Expression inputs[] = {own.input(0), own.input(1)};
    const Expression level[] = {own.insert(loss, inputs).back()};
    const auto first = own.derivatives(level, inputs[1]),
               second = own.derivatives(first, inputs[1]);
    const auto copies = actual.tape->insert(own.nodes(), std::array{actual, forecast});
    value = copies[level[0].node];
    slope = copies[first[0].node];
    curvature = copies[second[0].node];
}

bool is_curved(const NodeGraph& loss) {
    Tape tape;
    const Expression actual = tape.input(0), forecast = tape.input(1);
    return !tape.is(LossDerivatives(loss, actual, forecast).curvature, 0);
}

}  // namespace outsample
