// One model's regression rows, scaled so that fits are free of units.
#pragma once

#include "outsample/estimation/design.hpp"

namespace outsample {

// A smooth loss in a regression's units, rescaled to be of order one.
struct FittingLoss {
    FittingLoss(const Loss& loss, double response_unit);

    // Replaces each error by the loss's slope there.
    void slopes_in_place(std::span<double> errors) const;
    Vector slopes(Vector errors) const;
    double curvature(double error) const;

    LossKind kind;
    double parameter;
    double value_unit;  // the user's loss is this times ours, times the response's unit squared
};

class Regression {
public:
    static constexpr int kConstant = -1;

    // The columns are the model's intercept and terms, then `extra`: more terms, or kConstant.
    Regression(const Design& design, const Model& model, std::span<const int> extra = {});

    // Of the first `count` columns, leaves out each that earlier ones span over the whole sample.
    void drop_redundant(int count);

    // Reads the same columns, with the same scaling, from other data of the same shape.
    void refill(const Design& design);

    Index rows() const { return y.size(); }
    int columns() const { return static_cast<int>(terms.size()); }

    auto own() const { return x.leftCols(own_columns); }
    auto extras() const { return x.rightCols(columns() - own_columns); }

    // Column j on the rows `ahead` dates later.
    Vector column(const Design& design, int j, Index ahead = 0) const;

    // Turns coefficients of the own columns into the model's intercept, less the response's shift,
    // and its slopes, all in the data's units.
    Matrix to_data_units(const Model& model) const;

    // The ridge on each own column, for a loss that is the user's over loss_unit * response.unit^2.
    Vector penalties(const Model& model, double loss_unit) const;

    std::vector<int> terms;
    int own_columns;  // those that come from the model
    int offset;
    std::vector<Scaling> scalings;
    Scaling response;
    FittingLoss loss;
    Matrix x;
    Vector y;
};

// The columns of `larger` that `smaller` lacks.
std::vector<int> extra_terms(const Model& larger, const Model& smaller);

}  // namespace outsample
