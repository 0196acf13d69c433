#include "outsample/inference/pairs/groups.hpp"

#include <numbers>
#include <utility>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kRivalsAtOnce = kLanes - 1;

struct GroupExtent {
    std::int32_t first = std::numeric_limits<std::int32_t>::max(), last = 0;  // origins
    Index offset = 0;                                                         // of its sums
};

// A group's sums, in order. The gains are followed by their cosine terms. Lane 0 of those holds the
// weights, whose terms say what a constant gain would leave in each, and that of the squares
// counts.
enum Sum { kLosses, kSquares, kCubes, kGains, kFirstTerm };

class GroupSums {
public:
    GroupSums(std::span<const GroupExtent> extents, Codes cosines, double size)
        : extents_(extents),
          inverse_unit_(1 / unit_near(size)),
          cosines_(cosines),
          sums_(extents.back().offset + kFirstTerm + cosines.back(), Lanes{}) {}

    // Cells of one group and origin mostly come together, and are then projected as one.
    void add(Index group, Index origin, const Lanes& losses, double factor, double weight) {
        if (group != group_ || origin != origin_) flush();
        group_ = group;
        origin_ = origin;
        Lanes* own = &sums_[extents_[group].offset];
        for (int lane = 0; lane < kLanes; ++lane) {
            const double gain = factor * (losses.lane[0] - losses.lane[lane]);
            const double relative = gain * inverse_unit_;
            own[kLosses].lane[lane] += factor * losses.lane[lane];
            own[kSquares].lane[lane] += relative * relative;
            own[kCubes].lane[lane] += relative * relative * relative;
            waiting_.lane[lane] += gain;
        }
        own[kSquares].lane[0] += 1;
        waiting_.lane[0] += weight;
    }

    void flush() {
        const GroupExtent& own = extents_[group_];
        const Index terms = cosines_[group_];
        const double place = (origin_ - own.first + 0.5) / (own.last - own.first + 1);
        const double slowest = terms ? std::cos(std::numbers::pi * place) : 0;
        double wave = 1, earlier = slowest;
        for (Index term = 0; term <= terms; ++term) {
            Lanes& sum = sums_[own.offset + kGains + term];
            for (int lane = 0; lane < kLanes; ++lane) sum.lane[lane] += wave * waiting_.lane[lane];
            wave = 2 * slowest * wave - std::exchange(earlier, wave);
        }
        waiting_ = {};
    }

    double mean(Index group, int lane) const {
        const Lanes* own = &sums_[extents_[group].offset];
        return own[kLosses].lane[lane] / own[kGains].lane[0];
    }

    double skewness(Index group, int lane) const {
        const Lanes* own = &sums_[extents_[group].offset];
        const double count = own[kSquares].lane[0], square = own[kSquares].lane[lane] / count;
        const double mean = own[kGains].lane[lane] * inverse_unit_ / count;
        const double variance = square - mean * mean;
        if (!(variance > 1e-8 * square && variance > 1e-200)) return 0;
        const double third = own[kCubes].lane[lane] / count - mean * (3 * variance + mean * mean);
        return third / (variance * std::sqrt(variance));
    }

    double ratio(Index group, int lane) const {
        const Lanes* gains = &sums_[extents_[group].offset + kGains];
        const double total = gains[0].lane[lane], mean = total / gains[0].lane[0];
        if (cosines_[group] == 0) return kNaN;
        if (total == 0) return 0;
        double squares = 0;
        for (Index term = 1; term <= cosines_[group]; ++term) {
            const double relative = (gains[term].lane[lane] - mean * gains[term].lane[0]) / total;
            squares += 2 * relative * relative;
        }
        return std::copysign(std::sqrt(cosines_[group] / squares), total);
    }

private:
    std::span<const GroupExtent> extents_;
    double inverse_unit_;
    Codes cosines_;
    std::vector<Lanes> sums_;
    Lanes waiting_{};
    Index group_ = 0, origin_ = 0;
};

std::vector<GroupExtent> group_extents(const CellGroups& cells) {
    std::vector<GroupExtent> extents(cells.cosines.size());
    for (Index cell = 0; cell < std::ssize(cells.groups); ++cell) {
        GroupExtent& own = extents[cells.groups[cell]];
        own.first = std::min(own.first, cells.origins[cell]);
        own.last = std::max(own.last, cells.origins[cell]);
    }
    for (Index group = 1; group < std::ssize(extents); ++group)
        extents[group].offset = extents[group - 1].offset + kFirstTerm + cells.cosines[group - 1];
    return extents;
}

void add_cells(BlockScorer& scorer, const CellGroups& cells, GroupSums& sums) {
    const auto at = [](Series values, Index cell) { return values[values.size() == 1 ? 0 : cell]; };
    const Index total = std::ssize(cells.groups);
    for (Index first = 0; first < total; first += BlockScorer::kCells) {
        if (first % (64 * BlockScorer::kCells) == 0) checkpoint();
        const Index count = std::min(BlockScorer::kCells, total - first);
        scorer.score(first, count);
        for (Index cell = first; cell < first + count; ++cell) {
            sums.add(cells.groups[cell], cells.origins[cell], scorer.losses[cell - first],
                     at(cells.factors, cell), at(cells.weights, cell));
        }
    }
    sums.flush();
}

}  // namespace

GroupGains group_gains(const Table& actual, std::span<const std::vector<LossTerm>> models,
                       const CellGroups& cells, int workers) {
    const std::vector<GroupExtent> extents = group_extents(cells);
    const Index groups = std::ssize(extents), count = std::ssize(models);
    const std::vector<double> zeros(groups * count);
    GroupGains found{zeros, zeros, zeros};
    const int threads = threads_for(workers, 10.0 * actual.dates * count);
    parallel_for(ceil_div(count - 1, kRivalsAtOnce), threads, [&](Index task, int) {
        const Index before = task * kRivalsAtOnce;
        const Index rivals = std::min(kRivalsAtOnce, count - 1 - before);
        std::vector<std::vector<LossTerm>> scored{models[0]};
        scored.insert(scored.end(), &models[before + 1], &models[before + 1] + rivals);
        BlockScorer scorer(actual, scored);
        GroupSums sums(extents, cells.cosines, cells.size);
        add_cells(scorer, cells, sums);
        for (Index group = 0; group < groups; ++group) {
            if (task == 0) found.means[group] = sums.mean(group, 0);
            for (int lane = 1; lane <= rivals; ++lane) {
                found.means[(before + lane) * groups + group] = sums.mean(group, lane);
                found.ratios[(before + lane) * groups + group] = sums.ratio(group, lane);
                found.skews[(before + lane) * groups + group] = sums.skewness(group, lane);
            }
        }
    });
    return found;
}

}  // namespace outsample
