// The screen's verdicts: step 4 of the proof in screen.cpp. For *_kernels.cpp files only.
#pragma once

#include "outsample/resampling/own_deviation.hpp"

namespace outsample::OUTSAMPLE_TARGET {

// Thresholds as floats that are surely no higher. A negative one stays well clear of zero.
inline void lower(const double* thresholds, Index count, double scale, float* limits) {
    // In one loop, compilers would branch instead of using vectors.
    double lowered[ScreenPlan::kCohort * kMostCentrings];
    for (Index i = 0; i < count; ++i) {
        const double scaled = thresholds[i] * scale, cap = thresholds[i] < 0 ? -1e-9 : 1e15;
        const double below = scaled - 0x1p-16 * std::abs(scaled);
        lowered[i] = below < cap ? below : cap;
    }
    for (Index i = 0; i < count; ++i) limits[i] = static_cast<float>(lowered[i]);
}

// A verdict is the set of models that may matter, given the `highest` that their sums can be.
template <int kCentrings>
class Judge {
public:
    OUTSAMPLE_INLINE void adopt(const ScreenBounds& bounds) {
        deviation_ = load_row(bounds.deviation);
        for (int i = 0; i < kCentrings; ++i) offsets_[i] = load_row(bounds.offsets[i]);
    }

    OUTSAMPLE_INLINE std::uint32_t by_sample(const Floats& highest, const float* limits) const {
        return given(deviation_, highest, limits);
    }

    OUTSAMPLE_INLINE std::uint32_t by_own(const OwnDeviation& own, const ScreenBounds& bounds,
                                          const Floats& highest, const float* limits) const {
        const Floats has_own = load_row(bounds.has_own_deviation);
        if (kCentrings == 1 && limits[0] < 0)
            return given(max(own.greatest() * has_own, deviation_), highest, limits);

        // The deviation that would bring each statistic down to its thresholds.
        Floats wanted{};
        for (int i = 0; i < kCentrings; ++i)
            wanted = max((highest + offsets_[i]) * (1 / std::max(limits[i], 1e-20f)), wanted);
        wanted = if_greater(wanted, load_row(bounds.least_deviation), wanted, Floats{});
        // Without a deviation of its own, a model that is not yet cleared cannot be.
        return own.may_be_below(if_greater(has_own, Floats{}, wanted, wanted * 1e30f));
    }

private:
    OUTSAMPLE_INLINE std::uint32_t given(const Floats& deviation, const Floats& highest,
                                         const float* limits) const {
        Floats bar = deviation * limits[0] - offsets_[0];
        for (int i = 1; i < kCentrings; ++i) bar = min(deviation * limits[i] - offsets_[i], bar);
        return greater_lanes(highest, bar);
    }

    Floats deviation_, offsets_[kCentrings];
};

}  // namespace outsample::OUTSAMPLE_TARGET
