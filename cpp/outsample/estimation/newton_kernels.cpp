// The sums behind a Newton step, with rows in the lanes.
#include "outsample/estimation/newton.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kStretch = 64;  // vectors of rows whose weights stay in cache
constexpr double kLaneNumbers[kLanes] = {0, 1, 2, 3, 4, 5, 6, 7};

struct Derivatives {
    Doubles value, slope, curvature;
};

OUTSAMPLE_INLINE Derivatives differentiate(const FittingLoss& loss, const Doubles& error) {
    const double a = loss.parameter;
    if (loss.kind == LossKind::linex) {
        const Doubles grown = expm1(error * a);
        const Doubles slope = grown * (1 / a);
        return {(slope - error) * (1 / a), slope, grown + 1.0};
    }
    const Doubles curvature =
        loss.kind == LossKind::expectile
            ? if_greater(Doubles{}, error, broadcast(2 - 2 * a), broadcast(2 * a))
            : broadcast(2.0);
    return {curvature * error * error * 0.5, curvature * error, curvature};
}

void expand(const Matrix& rows, Index begin, Index end, const FittingLoss& loss,
            const Vector& coefficients, Expansion& out) {
    const Index predictors = coefficients.size(), height = rows.rows();
    const double* theta = coefficients.data();
    double* gradient = out.gradient.data();
    double* hessian = out.hessian.data();
    std::fill_n(gradient, predictors, 0.0);
    std::fill_n(hessian, predictors * predictors, 0.0);
    Doubles value{}, size{}, slopes[kStretch], curvatures[kStretch];
    for (Index first = begin; first < end; first += kStretch * kLanes) {
        const Index count = std::min(kStretch, ceil_div(end - first, kLanes));
        const double* x = rows.data() + first;
        for (Index v = 0; v < count; ++v) {
            Doubles error = load(x + predictors * height + v * kLanes);
            for (Index j = 0; j < predictors; ++j)
                error -= load(x + j * height + v * kLanes) * theta[j];
            // Rows past the end lie in the future, and must leave no trace.
            const Doubles left = broadcast(static_cast<double>(end - first - v * kLanes));
            error = if_greater(left, load(kLaneNumbers), error, Doubles{});
            const Derivatives at = differentiate(loss, error);
            value += at.value;
            size += at.slope * error;
            slopes[v] = at.slope;
            curvatures[v] = if_greater(left, load(kLaneNumbers), at.curvature, Doubles{});
        }
        for (Index j = 0; j < predictors; ++j) {
            const double* column = x + j * height;
            Doubles total{};
            for (Index v = 0; v < count; ++v) total += slopes[v] * load(column + v * kLanes);
            gradient[j] -= sum(total);
            for (Index i = j; i < predictors; ++i) {
                total = Doubles{};
                for (Index v = 0; v < count; ++v) {
                    total += curvatures[v] * load(column + v * kLanes) *
                             load(x + i * height + v * kLanes);
                }
                hessian[j * predictors + i] += sum(total);
            }
        }
    }
    out.value = sum(value);
    out.size = sum(size);
}

// The difference cancels near zero, where a short series takes over.
OUTSAMPLE_INLINE Doubles linex(const Doubles& x) {
    const Doubles series = x * x * (((x * (1.0 / 120) + 1.0 / 24) * x + 1.0 / 6) * x + 0.5);
    return if_greater(broadcast(2e-3), abs(x), series, expm1(x) - x);
}

template <bool kLinex>
void transform(std::span<double> values) {
    for (std::size_t done = 0; done < values.size(); done += kLanes) {
        if (done + kLanes <= values.size()) {
            store(&values[done], kLinex ? linex(load(&values[done])) : expm1(load(&values[done])));
            continue;
        }
        Lanes rest{};
        std::copy(values.begin() + done, values.end(), rest.lane);
        transform<kLinex>(rest.lane);
        std::copy_n(rest.lane, values.size() - done, values.begin() + done);
    }
}

}  // namespace

const NewtonKernels newton_kernels_table{expand, transform<true>, transform<false>};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
