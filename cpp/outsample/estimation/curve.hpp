// A model whose forecast or fitting loss is a traced formula, with its rows and its derivatives.
#pragma once

#include "outsample/estimation/program.hpp"
#include "outsample/estimation/regression.hpp"

namespace outsample {

struct Traced {
    NodeGraph forecast;  // of the parameters and then the terms; empty for a linear model
    NodeGraph loss;      // of the actual value and the forecast
    std::vector<double> start;
};

inline bool is_nonlinear(const Model& model) {
    return model.traced && !model.traced->forecast.empty();
}

struct Curve {
    // A linear model takes the regression's own columns, and has parameters in their units.
    Curve(const Design& design, const Model& model, const Regression& regression);

    Index size() const { return start.size(); }
    Index rows() const { return table.rows() - kLanes; }
    auto actual() const { return table.col(table.cols() - 1).head(rows()); }
    Vector losses(const Vector& outcomes, const Vector& forecasts) const;

    // Where the sums of `expansion` are. Each triangle is packed column by column.
    static constexpr Index kValue = 0;
    static constexpr Index kScale = 1;     // of |slope * error|, against which gains are measured
    static constexpr Index kRounding = 2;  // of |curvature| * actual^2
    static constexpr Index kGradient = 3;
    Index outer_at() const { return kGradient + size(); }                     // curvature * f' f'^T
    Index bend_at() const { return outer_at() + size() * (size() + 1) / 2; }  // slope * f''

    bool linear;
    Vector start, penalties;
    Matrix table;  // the inputs, then the actual values, with spare rows

    Program expansion;
    // The sums of a least-squares step, where `expansion` has its value, gradient and outer
    // product.
    Program least_squares;
    Program forecast;
    // The loss's slope in the error, on each row.
    Program slope;
    // The same, then the loss's curvature, then the forecast's derivatives.
    Program linearisation;
    // The slope and the loss from a table of actual values and forecasts, with no parameters.
    Program slope_of_forecast, loss_of_forecast;
};

// Adds a packed triangle to the lower one of a matrix.
inline void add_triangle(const double* packed, double weight, Matrix& matrix) {
    for (Index j = 0; j < matrix.cols(); ++j) {
        for (Index i = j; i < matrix.rows(); ++i) matrix(i, j) += weight * *packed++;
    }
}

}  // namespace outsample
