#include "outsample/estimation/moving_average.hpp"

#include "outsample/processes/filters.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

MovingAverage fit_moving_average(const Vector& series, Index order) {
    const auto invert = [](const Vector& values, const Vector& coefficients) {
        checkpoint();
        return arma_filter(as_series(values), as_series(Vector(-coefficients)), {});
    };
    const Index dates = series.size();
    MovingAverage fit{Vector::Zero(order), series};
    Matrix gradients = Matrix::Zero(dates, order);
    // Gauss-Newton steps, each halved until the sum of squares falls.
    for (int steps = 0; order > 0 && steps < 200; ++steps) {
        const Vector filtered = invert(fit.innovations, fit.coefficients);
        for (Index lag = 1; lag <= order; ++lag)
            gradients.col(lag - 1).tail(dates - lag) = filtered.head(dates - lag);
        Vector step = least_squares(gradients, fit.innovations);
        const double before = fit.innovations.squaredNorm();
        for (int halvings = 0; halvings < 30; ++halvings, step /= 2) {
            Vector innovations = invert(series, fit.coefficients + step);
            if (!(innovations.squaredNorm() < before)) continue;
            fit = {fit.coefficients + step, std::move(innovations)};
            break;
        }
        if (fit.innovations.squaredNorm() >= before * (1 - 1e-13)) break;
    }
    return fit;
}

}  // namespace outsample
