// What the confidence set's two statistics share.
#pragma once

#include "outsample/inference/universe/confidence_set.hpp"
#include "outsample/resampling/rotation.hpp"

namespace outsample {

// A gap between mean losses and its variance, either of which may be zero to rounding.
struct Contrast {
    Contrast(double gap, double variance, double mean_size, double error_size) {
        const double floor = noise(mean_size, error_size);
        weight = variance > floor * floor ? 1 / std::sqrt(variance) : 0;
        if (weight > 0)
            ratio = gap * weight;
        else
            ratio = std::abs(gap) > kDoubleRounding * (mean_size + error_size)
                        ? std::copysign(kInfinity, gap)
                        : 0;
    }

    // The largest standard error that is only rounding.
    static double noise(double mean_size, double error_size) {
        return 1e-12 * error_size + 1e-15 * mean_size;
    }

    double weight, ratio;
};

// A sample that lacks its rare low values has too high a mean and too small a variance at once, so
// a mean with skewness g < 0 has t-ratios too large by about -g t^2 / 3. This takes that term out,
// in a form that keeps rising with t. Skewness the other way is left as a margin.
inline double allowing_for_skewness(double t_ratio, double skewness) {
    const double bend = -2 * skewness / 3;
    return t_ratio > 0 && bend > 0 ? std::min(t_ratio, std::log1p(bend * t_ratio) / bend) : t_ratio;
}

// Both take the models from the best mean down, and a rotation or else null, in which case the
// errors of `data` are the draws. They leave the p-values of the single steps. Finishing counts as
// `progress` of the whole call.
Elimination eliminate_by_range(const MeanErrors& data, const Rotation* rotation,
                               const std::vector<Index>& by_mean, bool screen, const Draws& draws,
                               double progress);
Elimination eliminate_by_max(const MeanErrors& data, const Rotation* rotation,
                             std::vector<Index> survivors, const Draws& draws, double progress);

}  // namespace outsample
