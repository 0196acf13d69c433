#include "outsample/estimation/regression.hpp"

#include <algorithm>
#include <stdexcept>

#include "outsample/estimation/newton.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

FittingLoss::FittingLoss(const Loss& loss, double response_unit)
    : kind(loss.kind),
      parameter(kind == LossKind::linex ? loss.parameter * response_unit : loss.parameter),
      value_unit(kind == LossKind::linex ? loss.parameter * loss.parameter : 1) {}

void FittingLoss::slopes_in_place(std::span<double> errors) const {
    Eigen::Map<Eigen::ArrayXd> values(errors.data(), std::ssize(errors));
    if (kind == LossKind::linex) {
        values *= parameter;
        newton_kernels().expm1_in_place(errors);
        values /= parameter;
    } else if (kind == LossKind::expectile) {
        values = 2 * (parameter * values.max(0.0) + (1 - parameter) * values.min(0.0));
    } else {
        values *= 2;
    }
}

Vector FittingLoss::slopes(Vector errors) const {
    slopes_in_place(as_span(errors));
    return errors;
}

double FittingLoss::curvature(double error) const {
    if (kind == LossKind::linex) return std::exp(parameter * error);
    if (kind == LossKind::expectile) return 2 * (error < 0 ? 1 - parameter : parameter);
    return 2;
}

Regression::Regression(const Design& design, const Model& model, std::span<const int> extra)
    : offset(model.offset),
      response(design.response(model.offset), design.schedule, model.intercept),
      loss(model.loss, response.unit) {
    if (model.intercept) terms.push_back(kConstant);
    terms.insert(terms.end(), model.terms.begin(), model.terms.end());
    own_columns = columns();
    terms.insert(terms.end(), extra.begin(), extra.end());
    for (const int term : terms) {
        if (term == kConstant)
            scalings.emplace_back();
        else
            scalings.emplace_back(design.column(design.terms[term]), design.schedule,
                                  model.intercept);
    }
    refill(design);
    if (!std::isfinite(x.squaredNorm() + y.squaredNorm())) {
        throw std::invalid_argument(
            "The data span too many orders of magnitude to be fitted. Look for a wild value, or "
            "take logarithms.");
    }
}

Vector Regression::column(const Design& design, int j, Index ahead) const {
    if (terms[j] == kConstant) return Vector::Ones(design.schedule.rows);
    return (design.column(design.terms[terms[j]], ahead).array() - scalings[j].shift) /
           scalings[j].unit;
}

Matrix Regression::to_data_units(const Model& model) const {
    Matrix map = Matrix::Zero(std::ssize(model.terms) + 1, own_columns);
    for (int j = 0; j < own_columns; ++j) {
        const double ratio = response.unit / scalings[j].unit;
        map(0, j) = terms[j] == kConstant ? ratio : -ratio * scalings[j].shift;
        if (terms[j] != kConstant)
            map(std::ranges::find(model.terms, terms[j]) - model.terms.begin() + 1, j) = ratio;
    }
    return map;
}

Vector Regression::penalties(const Model& model, double loss_unit) const {
    Vector values = Vector::Zero(own_columns);
    for (int j = 0; model.ridge > 0 && j < own_columns; ++j) {
        const double unit = scalings[j].unit;
        if (terms[j] != kConstant)
            values[j] = std::min(model.ridge / unit / unit / loss_unit, 1e200);
    }
    return values;
}

void Regression::refill(const Design& design) {
    y = (design.response(offset).array() - response.shift) / response.unit;
    x.resize(rows(), columns());
    for (int j = 0; j < columns(); ++j) x.col(j) = column(design, j);
}

void Regression::drop_redundant(int count) {
    Matrix basis(rows(), std::min<Index>(rows(), count));
    Index rank = 0;
    const auto adds_a_direction = [&](int j) {
        checkpoint();
        Vector rest = x.col(j);
        const double spread = (rest.array() - rest.mean()).matrix().squaredNorm();
        const double size =
            rest.squaredNorm() +
            (rest.array() + scalings[j].shift / scalings[j].unit).matrix().squaredNorm();
        // A second pass restores the orthogonality that the first loses to rounding.
        for (int pass = 0; pass < 2; ++pass)
            rest -= basis.leftCols(rank) * (basis.leftCols(rank).transpose() * rest);
        if (rank == basis.cols() ||
            rest.squaredNorm() <= kRedundantSpread * spread + kRedundantSize * size)
            return false;
        basis.col(rank++) = rest.normalized();
        return true;
    };
    const int own_before = own_columns, before = columns();
    int kept = 0;
    for (int j = 0; j < before; ++j) {
        if (j < count && !adds_a_direction(j)) {
            own_columns -= j < own_before;
            continue;
        }
        x.col(kept) = x.col(j);
        terms[kept] = terms[j];
        scalings[kept++] = scalings[j];
    }
    x.conservativeResize(Eigen::NoChange, kept);
    terms.resize(kept);
    scalings.resize(kept);
}

std::vector<int> extra_terms(const Model& larger, const Model& smaller) {
    std::vector<int> extra;
    if (larger.intercept && !smaller.intercept) extra.push_back(Regression::kConstant);
    for (const int term : larger.terms) {
        if (std::find(smaller.terms.begin(), smaller.terms.end(), term) == smaller.terms.end())
            extra.push_back(term);
    }
    return extra;
}

}  // namespace outsample
