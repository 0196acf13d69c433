#include "outsample/inference/step_down.hpp"

#include <algorithm>

#include "outsample/inference/pvalue.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

}  // namespace

void Intervals::cover(Interval interval) {
    if (several_.empty()) {
        if (parts().empty() || (single_.low <= interval.high && interval.low <= single_.high)) {
            single_ = hull(interval, single_);
            return;
        }
        several_.reserve(2);
        several_.push_back(single_);
    }
    const auto first =
        std::partition_point(several_.begin(), several_.end(),
                             [&](const Interval& old) { return old.high < interval.low; });
    auto last = first;
    for (; last != several_.end() && last->low <= interval.high; ++last)
        interval = hull(interval, *last);
    if (first == last) {
        several_.insert(first, interval);
        return;
    }
    *first = interval;
    several_.erase(first + 1, last);
}

void StepDown::add(Index resample, double statistic, double resampled, double scale) {
    maxima[resample] = std::isnan(resampled) ? kInfinity : std::max(maxima[resample], resampled);
    const double high = raised_for_ties(resampled, scale);
    if (high >= statistic) covered[resample].cover({statistic, high});
}

double StepDown::threshold(Index resample, double level) const {
    for (const Interval& interval : covered[resample].parts()) {
        if (interval.low > level) break;
        level = std::max(level, interval.high);
    }
    return std::min(level, maxima[resample]);
}

void StepDown::merge(StepDown other, Index first) {
    for (Index resample = 0; resample < std::ssize(other.maxima); ++resample) {
        maxima[first + resample] = std::max(maxima[first + resample], other.maxima[resample]);
        Intervals &ours = covered[first + resample], &theirs = other.covered[resample];
        if (ours.parts().empty()) std::swap(ours, theirs);
        for (const Interval& interval : theirs.parts()) ours.cover(interval);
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
        for (const Interval& interval : covered[resample].parts()) {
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
