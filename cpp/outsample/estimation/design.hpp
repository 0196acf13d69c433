// A backtest's data and models, and the regression rows that they imply.
#pragma once

#include <memory>

#include "outsample/estimation/loss.hpp"
#include "outsample/estimation/schedule.hpp"
#include "outsample/runtime/matrix.hpp"

namespace outsample {

inline constexpr int kNone = -1;

// Lag 1 is the newest value known at the origin. One known in advance has a lag below that.
struct Term {
    int variable;
    Index lag;
};

struct Traced;

struct Model {
    std::vector<int> terms;  // positions in Design::terms
    bool intercept = true;
    int offset = kNone;  // the variable whose newest value has coefficient one
    double ridge = 0;
    Loss loss;
    std::shared_ptr<const Traced>
        traced;  // if set, the model is fitted as a Curve and not by `loss`

    bool least_squares() const { return loss.kind == LossKind::squared && !traced; }
};

struct Design {
    static constexpr int kTarget = 0;

    Matrix series;  // dates x variables
    bool cumulative;
    Schedule schedule;
    std::vector<Term> terms;
    std::vector<Model> models;

    // The date of the first row's predictors.
    Index first_date() const { return series.rows() - schedule.rows - schedule.horizon; }

    // A term's value in each row; `ahead` moves every row that many dates later.
    auto column(Term term, Index ahead = 0) const {
        return series.col(term.variable)
            .segment(first_date() + ahead + 1 - term.lag, schedule.rows);
    }

    // Each row's target, less the offset's newest value.
    Vector response(int offset) const;
};

// (value - shift) / unit. Both come from the first fit's rows, so that no forecast depends, even
// by rounding, on later data; and the shift is a median, so that an outlier costs no digits.
struct Scaling {
    Scaling() = default;
    Scaling(const Eigen::Ref<const Vector>& values, const Schedule& schedule, bool shifted);

    double apply(double value) const { return (value - shift) / unit; }
    double undo(double value) const { return value * unit + shift; }

    double shift = 0;
    double unit = 1;
};

// A column is redundant when the squared size of what earlier columns leave of it is below either
// share: of its squared spread, or of the squared size of the numbers that it was computed from.
inline constexpr double kRedundantSpread = 1e-20;
inline constexpr double kRedundantSize = 1e-26;

}  // namespace outsample
