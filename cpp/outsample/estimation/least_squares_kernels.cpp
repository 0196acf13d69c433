// One regression on eight resamples.
#include "outsample/estimation/design.hpp"
#include "outsample/estimation/least_squares.hpp"
// Last, as it switches the instruction set.
#include "outsample/estimation/factor.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

template <int kColumns>
struct LaneRows {
    const LaneRegression& regression;

    static constexpr bool lead_with_ones() { return false; }

    OUTSAMPLE_INLINE void read(Index t, Doubles* x) const {
        const Lanes* row = regression.cells + t * regression.stride;
        const Index columns = kColumns ? kColumns : std::ssize(regression.columns);
        for (Index j = 0; j < columns; ++j) x[j] = load(row[regression.columns[j]]);
    }
};

// The response's slope on each orthogonalized predictor, after X'y gives back rows * mean_score.
template <int kColumns>
OUTSAMPLE_INLINE void orthogonal_slopes(const Factor<kColumns>& factor, int predictors,
                                        const double* mean_score, Index rows, Doubles* slopes) {
    if (!mean_score) {
        for (int j = 0; j < predictors; ++j) slopes[j] = factor.row(j)[predictors];
        return;
    }
    for (int j = 0; j < predictors; ++j)
        slopes[j] = broadcast(mean_score[j] * static_cast<double>(rows));
    factor.orthogonalize(slopes, predictors);
    for (int j = 0; j < predictors; ++j) {
        const Doubles* row = factor.row(j);
        slopes[j] = row[predictors] - if_greater(row[j], Doubles{}, slopes[j] / row[j], Doubles{});
    }
}

OUTSAMPLE_INLINE Doubles::Part part_of(const Lanes& from, int lane) {
    Doubles::Part part;
    std::memcpy(&part, from.lane + lane, sizeof part);
    return part;
}

OUTSAMPLE_INLINE void set_part(Lanes& to, int lane, Doubles::Part part) {
    std::memcpy(to.lane + lane, &part, sizeof part);
}

// A growing sample only adds to X'X, which takes no division. Solving from that squares the
// condition number, so this gives up unless each column keeps a fair share of its size.
// It takes one register's worth of lanes, from `lane` on, so that the sums stay in registers.
template <int kColumns>
bool errors_from_sums(const LaneRegression& regression, const Schedule& schedule, int leading,
                      int lane, Lanes* errors, Lanes* leading_errors) {
    using Part = Doubles::Part;
    constexpr int kPredictors = kColumns - 1;
    constexpr double kLeastShare = 1e-4;
    const Index origins = schedule.forecasts(), begin = schedule.begin(0),
                stride = regression.stride, first_rows = schedule.first_rows,
                first_forecast = schedule.forecast_row(0);
    const double* const mean_scores = regression.mean_scores;
    const Lanes* columns[kColumns];
    for (int j = 0; j < kColumns; ++j) columns[j] = regression.cells + regression.columns[j];
    Part sums[kPredictors][kColumns] = {}, margin = Part{} + 1.0;
    for (Index origin = 0, end = begin; origin < origins; ++origin) {
        Part left[kPredictors][kColumns], x[kColumns];
        for (; end < first_rows + origin; ++end) {
            for (int j = 0; j < kColumns; ++j) x[j] = part_of(columns[j][end * stride], lane);
            for (int i = 0; i < kPredictors; ++i) {
                for (int j = i; j < kColumns; ++j) sums[i][j] += x[i] * x[j];
            }
        }
        for (int i = 0; i < kPredictors; ++i) {
            // GCC makes a slow memcpy of a loop that starts at i.
            for (int j = 0; j < kColumns; ++j) left[i][j] = j < i ? Part{} : sums[i][j];
            if (mean_scores)
                left[i][kPredictors] -=
                    mean_scores[origin * kPredictors + i] * static_cast<double>(end - begin);
        }
        for (int j = 0; j < kColumns; ++j)
            x[j] = part_of(columns[j][(first_forecast + origin) * stride], lane);
        for (int i = 0; i < kPredictors; ++i) {
            if (i == leading && leading_errors)
                set_part(leading_errors[origin], lane, x[kPredictors]);
            const Part spare = left[i][i] - sums[i][i] * kLeastShare, inverse = 1.0 / left[i][i];
            margin = spare < margin ? spare : margin;
            for (int j = i + 1; j < kColumns; ++j) {
                const Part slope = left[i][j] * inverse;
                x[j] -= slope * x[i];
                for (int m = j; j < kPredictors && m < kColumns; ++m)
                    left[j][m] -= slope * left[i][m];
            }
        }
        set_part(errors[origin], lane, x[kPredictors]);
        if (origin > 0 && origin + 1 < origins) continue;
        Lanes margins;
        set_part(margins, 0, margin);
        if (!(*std::min_element(margins.lane, margins.lane + Doubles::kPerPart) > kRedundantSpread))
            return false;
    }
    return true;
}

template <int kColumns>
void errors_of_size(const LaneRegression& regression, const Schedule& schedule, int leading,
                    Lanes* errors, Lanes* leading_errors) {
    if constexpr (kColumns > 0) {
        bool solved = schedule.scheme == Scheme::recursive;
        for (int lane = 0; solved && lane < kLanes; lane += Doubles::kPerPart)
            solved = errors_from_sums<kColumns>(regression, schedule, leading, lane, errors,
                                                leading_errors);
        if (solved) return;
    }
    const int columns = kColumns ? kColumns : static_cast<int>(regression.columns.size()),
              predictors = columns - 1;
    const LaneRows<kColumns> rows{regression};
    Window<kColumns> window(columns, kRedundantSize, 1);
    Doubles in_registers[2 * kColumns + 1];
    std::vector<Doubles> on_heap(kColumns ? 0 : 2 * columns);
    Doubles *x = kColumns ? in_registers : on_heap.data(), *slopes = x + columns;
    for (Index origin = 0; origin < schedule.forecasts(); ++origin) {
        const Index begin = schedule.begin(origin), end = schedule.end(origin);
        const auto& factor = window.cover(rows, begin, end);
        const double* mean_score =
            regression.mean_scores ? regression.mean_scores + origin * predictors : nullptr;
        orthogonal_slopes(factor, predictors, mean_score, end - begin, slopes);
        rows.read(schedule.forecast_row(origin), x);
        factor.orthogonalize(x, predictors);
        Doubles error = x[predictors];
        for (int j = 0; j < predictors; ++j) {
            if (j == leading && leading_errors) store(leading_errors[origin], error);
            error -= x[j] * slopes[j];
        }
        store(errors[origin], error);
    }
}

void forecast_errors(const LaneRegression& regression, const Schedule& schedule, int leading,
                     Lanes* errors, Lanes* leading_errors) {
    const std::size_t columns = regression.columns.size();
    const auto sized = columns == 3   ? errors_of_size<3>
                       : columns == 4 ? errors_of_size<4>
                       : columns == 5 ? errors_of_size<5>
                                      : errors_of_size<0>;
    sized(regression, schedule, leading, errors, leading_errors);
}

void decompose(const LaneRegression& regression, Index row_count, Lanes* sizes, Lanes* slopes,
               Lanes* residuals) {
    const int columns = static_cast<int>(regression.columns.size()), predictors = columns - 1;
    const LaneRows<0> rows{regression};
    Window<0> window(columns, kRedundantSize, 1);
    const auto& factor = window.cover(rows, 0, row_count);
    std::vector<Doubles> x(columns);
    orthogonal_slopes(factor, predictors, regression.mean_scores, row_count, x.data());
    for (int j = 0; j < columns; ++j) store(sizes[j], factor.row(j)[j]);
    for (int j = 0; j < predictors; ++j) store(slopes[j], x[j]);
    for (Index t = 0; residuals && t < row_count; ++t) {
        rows.read(t, x.data());
        factor.orthogonalize(x.data(), columns);
        for (int j = 0; j < columns; ++j) store(residuals[t * columns + j], x[j]);
    }
}

void sum_coefficients(const LaneRegression& regression, const Schedule& schedule, Lanes* totals) {
    const int predictors = static_cast<int>(regression.columns.size()) - 1;
    const LaneRows<0> rows{regression};
    Window<0> window(predictors + 1, kRedundantSize, 1);
    std::vector<Doubles> slopes(predictors);
    for (Index origin = 0; origin < schedule.forecasts(); ++origin) {
        const Index begin = schedule.begin(origin), end = schedule.end(origin);
        const auto& factor = window.cover(rows, begin, end);
        orthogonal_slopes(factor, predictors, regression.mean_scores + origin * predictors,
                          end - begin, slopes.data());
        for (int j = predictors - 1; j >= 0; --j) {
            for (int i = j + 1; i < predictors; ++i) slopes[j] -= factor.row(j)[i] * slopes[i];
            store(totals[j], load(totals[j]) + slopes[j]);
        }
    }
}

}  // namespace

const LeastSquaresKernels least_squares_kernels_table{forecast_errors, decompose, sum_coefficients};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
