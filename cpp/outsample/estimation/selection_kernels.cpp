// A search by branch and bound, with eight origins in the lanes.
#include <numeric>

#include "outsample/estimation/selection.hpp"
// Last, as it switches the instruction set.
#include "outsample/estimation/pool_window.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// n ln(RSS) + c k ranks fits as RSS exp(c / n)^k does, which needs no logarithm.
class LagSearch {
public:
    LagSearch(int width, std::span<const int> groups)
        : width_(width),
          groups_(groups),
          factors_(groups.size(), Factor<0>(width, kRedundantSize)),
          row_(width),
          counts_(groups.size()),
          chosen_(kLanes, counts_) {}

    // `charge` is exp(c / n). Only the first `lanes` matter.
    void run(const Factor<0>& factor, const Lanes& charge, int lanes) {
        const int first = width_ - 1 - std::accumulate(groups_.begin(), groups_.end(), 0);
        // Among fits that are exact, rounding must not decide.
        Doubles spread = factor.row(width_ - 1)[width_ - 1];
        for (int j = first; j + 1 < width_; ++j)
            spread += factor.row(j)[j] * factor.row(j)[width_ - 1] * factor.row(j)[width_ - 1];
        store(floor_, spread * kRedundantSpread + kRedundantSize);
        store(charge_, load(charge));
        for (int lane = 0; lane < kLanes; ++lane) best_.lane[lane] = lane < lanes ? kInfinity : 0;
        // The last choice is nearly always good, and so prunes most of the others.
        const std::vector<int> last = chosen_.back();
        visit(factor, 0, first, broadcast(1.0), last.data());
        visit(factor, 0, first, broadcast(1.0), nullptr);
    }

    const std::vector<int>& chosen(int lane) const { return chosen_[lane]; }

private:
    // From column `first` on, `given` is net of what the earlier groups keep. Leaving a lag out
    // merges its row into those of the later groups, and keeping all of those bounds the fit.
    void visit(const Factor<0>& given, std::size_t group, int first, const Doubles& paid,
               const int* only) {
        if (++visits_ % 1024 == 0) checkpoint();
        const int next = first + groups_[group];
        Factor<0>& factor = factors_[group];
        factor.copy_from(given, next);
        for (int count = groups_[group]; count >= 0; --count) {
            if (count < groups_[group]) {
                const Doubles* cells = given.row(first + count);
                for (int j = next; j < width_; ++j) store(row_[j], cells[j]);
                factor.add(row_.data(), cells[first + count], next);
            }
            if (only && only[group] != count) continue;
            Doubles cost = paid;
            for (int lag = 0; lag < count; ++lag) cost *= charge_;
            Lanes bound;
            store(bound, (factor.row(width_ - 1)[width_ - 1] + floor_) * cost);
            counts_[group] = count;
            if (group + 1 == groups_.size())
                consider(bound);
            else if (could_win(bound))
                visit(factor, group + 1, next, cost, only);
        }
    }

    bool could_win(const Lanes& bound) const {
        for (int lane = 0; lane < kLanes; ++lane) {
            if (bound.lane[lane] <= best_.lane[lane] * kTie) return true;
        }
        return false;
    }

    // Copies of a variable tie to rounding, and then the earlier one gets the lags.
    void consider(const Lanes& value) {
        for (int lane = 0; lane < kLanes; ++lane) {
            const double margin = counts_ > chosen_[lane] ? kTie : 1 / kTie;
            if (!(value.lane[lane] < best_.lane[lane] * margin)) continue;
            best_.lane[lane] = value.lane[lane];
            chosen_[lane] = counts_;
        }
    }

    static constexpr double kTie = 1 + 1e-11;

    Doubles charge_, floor_;
    Lanes best_;
    int width_;
    std::span<const int> groups_;
    std::vector<Factor<0>> factors_;
    std::vector<Doubles> row_;
    std::vector<int> counts_;
    std::vector<std::vector<int>> chosen_;
    Index visits_ = 0;
};

void select(std::span<const PoolColumn> pool, std::span<const int> groups, Criterion criterion,
            const Schedule& schedule, Index begin, Index end, std::int64_t* counts) {
    PoolWindow<0> window(pool, schedule, kRedundantSize, false);
    LagSearch search(static_cast<int>(pool.size()), groups);
    for (Index first = begin; first < end; first += kLanes) {
        const int lanes = static_cast<int>(std::min<Index>(kLanes, end - first));
        Lanes charge;
        for (int lane = 0; lane < kLanes; ++lane) {
            const auto rows =
                static_cast<double>(schedule.end(first + lane) - schedule.begin(first + lane));
            charge.lane[lane] = std::exp((criterion == Criterion::bic ? std::log(rows) : 2) / rows);
        }
        if (first == begin || schedule.scheme != Scheme::fixed)
            search.run(window.cover(first), charge, lanes);
        for (int lane = 0; lane < lanes; ++lane)
            std::ranges::copy(search.chosen(lane), counts + (first + lane) * std::ssize(groups));
    }
}

}  // namespace

const SelectionKernels selection_kernels_table{select};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET
