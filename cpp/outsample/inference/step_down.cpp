#include "outsample/inference/step_down.hpp"

#include <algorithm>

#include "outsample/inference/pvalue.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

void StepDown::add(Index resample, double statistic, double resampled, double scale) {
    maxima[resample] = std::isnan(resampled) ? kInfinity : std::max(maxima[resample], resampled);
    const double high = raised_for_ties(resampled, scale);
    if (high >= statistic) cover(resample, {statistic, high});
}

void StepDown::cover(Index resample, Interval interval) {
    auto& intervals = covered[resample];
    const auto first =
        std::partition_point(intervals.begin(), intervals.end(),
                             [&](const Interval& old) { return old.high < interval.low; });
    auto last = first;
    for (; last != intervals.end() && last->low <= interval.high; ++last) {
        interval = {std::min(interval.low, last->low), std::max(interval.high, last->high)};
    }
    if (first == last) {
        intervals.insert(first, interval);
        return;
    }
    *first = interval;
    intervals.erase(first + 1, last);
}

double StepDown::threshold(Index resample, double level) const {
    for (const Interval& interval : covered[resample]) {
        if (interval.low > level) break;
        level = std::max(level, interval.high);
    }
    return std::min(level, maxima[resample]);
}

void StepDown::merge(StepDown other, Index first) {
    for (Index resample = 0; resample < std::ssize(other.maxima); ++resample) {
        maxima[first + resample] = std::max(maxima[first + resample], other.maxima[resample]);
        if (covered[first + resample].empty())
            covered[first + resample].swap(other.covered[resample]);
        for (const Interval& interval : other.covered[resample]) cover(first + resample, interval);
    }
}

std::vector<double> StepDown::pvalues(Series statistics) const {
    std::vector<std::pair<double, Index>> ranked;
    ranked.reserve(statistics.size());
    for (Index model = 0; model < std::ssize(statistics); ++model) {
        if (!std::isnan(statistics[model])) ranked.emplace_back(statistics[model], model);
    }
    std::sort(ranked.begin(), ranked.end());
    const auto rank_of = [&](std::pair<double, Index> key) {
        return std::lower_bound(ranked.begin(), ranked.end(), key) - ranked.begin();
    };
    std::vector<Index> change(ranked.size() + 1);
    for (Index resample = 0; resample < std::ssize(covered); ++resample) {
        if (resample % 65536 == 0) checkpoint();
        for (const Interval& interval : covered[resample]) {
            ++change[rank_of({interval.high, std::ssize(statistics)})];
            --change[rank_of({interval.low, -1})];
        }
    }
    std::vector<double> adjusted(statistics.size(), 1.0);
    for (Index rank = std::ssize(ranked), count = 0, most = 0; rank > 0; --rank) {
        most = std::max(most, count += change[rank]);
        adjusted[ranked[rank - 1].second] = pvalue_from_count(most, std::ssize(covered));
    }
    return adjusted;
}

}  // namespace outsample
