// Formulas that were traced from a user's function, and their derivatives.
#pragma once

#include <array>
#include <map>
#include <tuple>

#include "outsample/runtime/types.hpp"

namespace outsample {

// Comparisons give one or zero, and `select` takes its second operand where the first is not zero.
// clang-format off
enum class Operation {
    constant, input, add, subtract, multiply, divide, power, greater, equal, select,
    abs, exp, expm1, log, log1p, sqrt, tanh, logistic, sin, cos, arctan, erfc,
    copy, total,  // only in a Program
};
// clang-format on

using Operands = std::array<int, 3>;  // earlier nodes, or -1

struct Node {
    Operation operation;
    Operands operands;
    double value;  // a constant, or an input's number
};

// The last node is the result.
using NodeGraph = std::vector<Node>;

class Tape;

// One node of a tape. Arithmetic on these adds nodes.
struct Expression {
    Tape* tape;
    int node;
};

Expression operator+(Expression a, Expression b);
Expression operator-(Expression a, Expression b);
Expression operator*(Expression a, Expression b);
Expression operator/(Expression a, Expression b);

// A growing formula, in which no node is repeated and those that change nothing are left out.
class Tape {
public:
    Expression constant(double value);
    Expression input(Index number);
    Expression apply(Operation operation, std::initializer_list<Expression> operands);

    // Copies a formula with `arguments` for its inputs, and returns what each node became.
    std::vector<Expression> insert(const NodeGraph& formula, std::span<const Expression> arguments);

    std::vector<Expression> derivatives(std::span<const Expression> functions, Expression input);

    bool is(Expression expression, double value) const;
    const NodeGraph& nodes() const { return nodes_; }

private:
    Expression record(const Node& node);
    Expression simplified(Operation operation, Operands operands);
    Expression chain_rule(int node, std::span<const Expression> slopes);

    NodeGraph nodes_;
    std::map<std::tuple<Operation, Operands, std::uint64_t>, int> known_;
};

// A loss of (actual, forecast), with its first two derivatives in the forecast.
struct LossDerivatives {
    LossDerivatives(const NodeGraph& loss, Expression actual, Expression forecast);

    Expression value, slope, curvature;
};

// Whether a loss's second derivative is anywhere other than zero, as far as its form shows.
bool is_curved(const NodeGraph& loss);

}  // namespace outsample
