#include "outsample/estimation/design.hpp"
#include "outsample/estimation/least_squares.hpp"
// Last, as it switches the instruction set.
#include "outsample/estimation/factor.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// Lane i sees the sample i rows later, so the lanes hold eight consecutive origins.
struct PoolRows {
    std::span<const PoolColumn> pool;
    bool staggered;

    OUTSAMPLE_INLINE void read(Index t, Doubles* x) const {
        for (std::size_t j = 0; j < pool.size(); ++j) {
            x[j] = staggered ? load(pool[j].values + t) : broadcast(pool[j].values[t]);
        }
    }
};

// Fits any subset of a pool by modified Gram-Schmidt on the few rows of the pool's factor.
class SubsetSolver {
public:
    explicit SubsetSolver(std::span<const PoolColumn> pool)
        : pool_(pool),
          width_(static_cast<int>(pool.size())),
          rows_(width_ * width_),
          weights_(width_),
          means_(width_),
          noise_(width_),
          newest_(width_) {}

    void set_origins(const Factor& factor, Index forecast_row) {
        for (int r = 0; r < width_; ++r) weights_[r] = factor.row(r)[r];
        for (int j = 1; j < width_; ++j) {
            Doubles* column = &rows_[j * width_];
            Doubles spread = weights_[j];
            for (int r = 1; r < j; ++r) {
                column[r] = factor.row(r)[j];
                spread += weights_[r] * column[r] * column[r];
            }
            column[j] = broadcast(1.0);
            means_[j] = factor.row(0)[j];
            column[0] = means_[j] + pool_[j].shift;
            const Doubles size = weights_[0] * (means_[j] * means_[j] + column[0] * column[0]);
            noise_[j] = spread * kRedundantSpread + size * kRedundantSize;
            newest_[j] = load(pool_[j].values + forecast_row);
        }
    }

    // The origins are `first`, ..., `first + count - 1`.
    OUTSAMPLE_INLINE void fit(const PoolModel& model, Index first, Index count, Dropped& dropped) {
        const int columns = static_cast<int>(model.columns.size()), predictors = columns - 1;
        const bool ridge = !model.penalties.empty();
        // With an intercept, leaving out the factor's first row centres every column. Ridge rows go
        // in front, so that each column stays zero below its reach.
        const int skip = model.intercept, front = ridge ? predictors : 0,
                  height = front + width_ - skip;
        reserve(columns, height);
        Doubles* const weights = ridge ? ridge_weights(model, skip) : weights_.data() + skip;
        int reach = front;
        for (int j = 0; j < columns; ++j) {
            const int column = model.columns[j];
            if (j < predictors) reach = std::max(reach, front + column + 1 - skip);
            reaches_[j] = reach;
            // The row to forecast rides along, and ends as the error of a response of zero.
            const Doubles level =
                j < predictors ? newest_[column] : broadcast(-pool_[column].shift);
            passenger_[j] = model.intercept ? level - means_[column] : level + pool_[column].shift;
        }
        for (int j = 0; j < columns; ++j) {
            Doubles* to = &work_[j * height];
            const Doubles* from = &rows_[model.columns[j] * width_ + skip];
            for (int r = 0; r < front; ++r) to[r] = broadcast(r == j ? 1.0 : 0.0);
            for (int r = front; r < reaches_[j]; ++r) to[r] = from[r - front];
        }
        for (int j = 0; j < predictors; ++j) {
            const Doubles* pivot = &work_[j * height];
            const Doubles size = weighted_dot(weights, pivot, pivot, reaches_[j]);
            const Doubles noise = noise_[model.columns[j]] + 1e-290;
            const Doubles inverse = if_greater(noise, size, Doubles{}, broadcast(1.0) / size);
            lost_[j] = noise - size;
            for (int l = j + 1; l < columns; ++l) {
                Doubles* other = &work_[l * height];
                const Doubles slope = weighted_dot(weights, pivot, other, reaches_[j]) * inverse;
                slopes_[j * columns + l] = slope;
                passenger_[l] -= slope * passenger_[j];
                if (j + 1 == predictors) break;
                for (int r = 0; r < reaches_[j]; ++r) other[r] -= slope * pivot[r];
            }
        }
        Lanes forecasts;
        store(forecasts, Doubles{} - passenger_[predictors]);
        if (count == kLanes)
            std::memcpy(model.forecasts + first, forecasts.lane, sizeof forecasts);
        else
            std::copy_n(forecasts.lane, count, model.forecasts + first);
        if (dropped.origin < 0) note_dropped(predictors, first, count, dropped);
        if (model.coefficients) write_coefficients(model, first, count);
    }

private:
    OUTSAMPLE_INLINE static Doubles weighted_dot(const Doubles* weights, const Doubles* a,
                                                 const Doubles* b, int count) {
        Doubles even{}, odd{};
        int r = 0;
        for (; r + 1 < count; r += 2) {
            even += weights[r] * a[r] * b[r];
            odd += weights[r + 1] * a[r + 1] * b[r + 1];
        }
        if (r < count) even += weights[r] * a[r] * b[r];
        return even + odd;
    }

    OUTSAMPLE_INLINE void reserve(int columns, int height) {
        if (std::ssize(work_) < Index{columns} * height) work_.resize(Index{columns} * height);
        if (std::ssize(passenger_) >= columns) return;
        passenger_.resize(columns);
        lost_.resize(columns);
        reaches_.resize(columns);
        slopes_.resize(Index{columns} * columns);
    }

    Doubles* ridge_weights(const PoolModel& model, int skip) {
        ridge_weights_.resize(model.penalties.size() + width_);
        Doubles* to = ridge_weights_.data();
        for (const double penalty : model.penalties) *to++ = broadcast(penalty);
        for (int r = skip; r < width_; ++r) *to++ = weights_[r];
        return ridge_weights_.data();
    }

    OUTSAMPLE_INLINE void note_dropped(int predictors, Index first, Index count,
                                       Dropped& dropped) const {
        Doubles any{};
        for (int j = 0; j < predictors; ++j) any = max(lost_[j], any);
        if (sum(any) == 0) return;
        for (Index lane = count - 1; lane >= 0; --lane) {
            for (int j = predictors - 1; j >= 0; --j) {
                Lanes lost;
                store(lost, lost_[j]);
                if (lost.lane[lane] > 0) dropped = {first + lane, j};
            }
        }
    }

    void write_coefficients(const PoolModel& model, Index first, Index count) {
        const int columns = static_cast<int>(model.columns.size()), predictors = columns - 1;
        std::vector<Doubles> solution(columns);
        solution[0] = rows_[model.columns[predictors] * width_];
        for (int j = predictors - 1; j >= 0; --j) {
            Doubles value = slopes_[j * columns + predictors];
            for (int l = j + 1; l < predictors; ++l)
                value -= slopes_[j * columns + l] * solution[l + 1];
            solution[j + 1] = value;
            solution[0] -= value * rows_[model.columns[j] * width_];
        }
        for (int j = 0; j < columns; ++j) {
            Lanes values;
            store(values, solution[j]);
            for (Index lane = 0; lane < count; ++lane)
                model.coefficients[(first + lane) * columns + j] = values.lane[lane];
        }
    }

    std::span<const PoolColumn> pool_;
    int width_;
    std::vector<Doubles> rows_;  // U by column, with the shifts put back into its first row
    std::vector<Doubles> weights_, means_, noise_, newest_;
    std::vector<Doubles> work_, passenger_, lost_, slopes_, ridge_weights_;
    std::vector<int> reaches_;
};

void fit_pool(std::span<const PoolColumn> pool, std::span<const PoolModel> models,
              const Schedule& schedule, Index begin, Index end, Dropped* dropped) {
    const PoolRows rows{pool, schedule.scheme != Scheme::fixed};
    // Starting in the padding lets every staggered lane of a recursive fit see the first row.
    const Index lead_in = schedule.scheme == Scheme::recursive ? kLanes : 0;
    Window window(static_cast<int>(pool.size()), 1e-290, kLanes);
    SubsetSolver solver(pool);
    for (Index first = begin; first < end; first += kLanes) {
        solver.set_origins(window.cover(rows, schedule.begin(first) - lead_in, schedule.end(first)),
                           schedule.forecast_row(first));
        for (std::size_t i = 0; i < models.size(); ++i) {
            if (i % 1024 == 0) checkpoint();
            solver.fit(models[i], first, std::min<Index>(kLanes, end - first), dropped[i]);
        }
    }
}

struct LaneRows {
    const LaneRegression& regression;

    OUTSAMPLE_INLINE void read(Index t, Doubles* x) const {
        const Lanes* row = regression.cells + t * regression.stride;
        for (const int column : regression.columns) *x++ = load(row[column]);
    }
};

// The response's slope on each orthogonalized predictor, after X'y gives back rows * mean_score.
OUTSAMPLE_INLINE void orthogonal_slopes(const Factor& factor, int predictors,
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

void forecast_errors(const LaneRegression& regression, const Schedule& schedule, int leading,
                     Lanes* errors, Lanes* leading_errors) {
    const int columns = static_cast<int>(regression.columns.size()), predictors = columns - 1;
    const LaneRows rows{regression};
    Window window(columns, kRedundantSize, 1);
    std::vector<Doubles> x(columns), slopes(columns);
    for (Index origin = 0; origin < schedule.forecasts(); ++origin) {
        const Index begin = schedule.begin(origin), end = schedule.end(origin);
        const Factor& factor = window.cover(rows, begin, end);
        const double* mean_score =
            regression.mean_scores ? regression.mean_scores + origin * predictors : nullptr;
        orthogonal_slopes(factor, predictors, mean_score, end - begin, slopes.data());
        rows.read(schedule.forecast_row(origin), x.data());
        factor.orthogonalize(x.data(), predictors);
        Doubles error = x[predictors];
        for (int j = 0; j < leading; ++j) error -= x[j] * slopes[j];
        if (leading_errors) store(leading_errors[origin], error);
        for (int j = leading; j < predictors; ++j) error -= x[j] * slopes[j];
        store(errors[origin], error);
    }
}

void decompose(const LaneRegression& regression, Index row_count, Lanes* sizes, Lanes* explained,
               Lanes* residuals) {
    const int columns = static_cast<int>(regression.columns.size()), predictors = columns - 1;
    const LaneRows rows{regression};
    Window window(columns, kRedundantSize, 1);
    const Factor& factor = window.cover(rows, 0, row_count);
    std::vector<Doubles> x(columns);
    orthogonal_slopes(factor, predictors, regression.mean_scores, row_count, x.data());
    for (int j = 0; j < columns; ++j) store(sizes[j], factor.row(j)[j]);
    for (int j = 0; j < predictors; ++j) store(explained[j], factor.row(j)[j] * x[j] * x[j]);
    for (Index t = 0; residuals && t < row_count; ++t) {
        rows.read(t, x.data());
        factor.orthogonalize(x.data(), columns);
        for (int j = 0; j < columns; ++j) store(residuals[t * columns + j], x[j]);
    }
}

}  // namespace

const LeastSquaresKernels least_squares_kernels_table{fit_pool, forecast_errors, decompose};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
