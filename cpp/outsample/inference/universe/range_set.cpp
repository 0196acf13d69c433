// The confidence set that tests every pair of survivors.
//
// A model's worst t-ratio is against a rival that outlasts it, since standard errors obey the
// triangle inequality. So one pass over the pairs gives the order of elimination, and a second
// rebuilds the set from its best model up while each draw keeps a running maximum. In both, a
// screen only chooses which pairs to compute.
#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <utility>

#include "outsample/inference/pvalue.hpp"
#include "outsample/inference/universe/elimination.hpp"
#include "outsample/inference/universe/pair_screen.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr double kOrderingShare = 0.15, kDrawingShare = 0.1;
constexpr Index kRotatedCells = 1 << 23, kFewestRotations = 2048;  // held at once

// Exact rows, and their rounded copy if there is a screen.
struct Rows {
    Rows(const ModelRows& rows, std::span<const Index> models, bool screen, int workers)
        : exact(rows) {
        if (screen && std::ssize(models) > kSquad) coarse.emplace(rows, models, workers);
    }

    const ModelRows& exact;
    std::optional<CoarseRows> coarse;
};

Contrast contrast_of(const MeanErrors& data, const ModelRows& rows, Index a, Index b) {
    if (rows.length > 10000) checkpoint();
    const double squares = distance_kernels().squared_distance(rows.of(a), rows.of(b), rows.stride);
    return {data.means[a] - data.means[b], squares / static_cast<double>(rows.length),
            std::abs(data.means[a]) + std::abs(data.means[b]),
            data.standard_errors[a] + data.standard_errors[b]};
}

// The models in places [first, last), which meet every model in an earlier place than their own.
struct Squad {
    std::span<const Index> ranked;
    Index first, last;

    std::span<const Index> models() const { return ranked.subspan(first, last - first); }

    SquadBits after(Index rival) const {
        const std::uint64_t all = (std::uint64_t{1} << (last - first)) - 1;
        return static_cast<SquadBits>(all & (all << std::max<Index>(0, rival + 1 - first)));
    }

    // Calls visit(first place, rivals) for a few rivals at a time.
    template <class Visit>
    void for_each_group(Visit visit) const {
        for (Index rival = 0; rival + 1 < last; rival += kRivals) {
            if (rival % (8 * kRivals) == 0) checkpoint();
            visit(rival, ranked.subspan(rival, std::min<Index>(kRivals, last - 1 - rival)));
        }
    }
};

// Visits the squads of places [begin, end). A pair costs about `cycles`, and all the pairs of
// `ranked` together count as `progress`.
template <class Visit>
void for_each_squad(std::span<const Index> ranked, Index begin, Index end, double cycles,
                    int workers, double progress, Visit visit) {
    const auto pairs = [](Index a, Index b) { return 0.5 * static_cast<double>(b * b - a * a); };
    const Index squads = ceil_div(end - begin, kSquad);
    parallel_for(squads, threads_for(workers, cycles * pairs(begin, end)), [&](Index task, int) {
        const Index first = begin + (squads - 1 - task) * kSquad,
                    last = std::min(first + kSquad, end);
        visit(Squad{ranked, first, last});
        checkpoint(progress * pairs(first, last) / pairs(0, std::ssize(ranked)));
    });
}

// Each model's score, which is the t-ratio at which it leaves.
class Scores {
public:
    Scores(const MeanErrors& data, const Rotation* rotation)
        : data_(data), rotation_(rotation), scores_(data.means.size()), beaten_by_(scores_.size()) {
        std::iota(beaten_by_.begin(), beaten_by_.end(), 0);
    }

    double operator[](Index model) const { return scores_[model]; }

    void compare(const Squad& squad, const std::optional<CoarseRows>& coarse) {
        std::optional<SquadDistances> distances;
        if (coarse) distances.emplace(*coarse, squad.models());
        squad.for_each_group([&](Index place, std::span<const Index> rivals) {
            std::array<SquadBits, kRivals> open{};
            for (Index j = 0; j < std::ssize(rivals); ++j) open[j] = squad.after(place + j);
            if (coarse) {
                // Most pairs are shown to be too far apart by the first pieces of their rows.
                const SquadRow limits = harmless_distances(squad, rivals, *coarse);
                distances->meet(rivals);
                for (SquadBits any = 1; any && distances->tighten();) {
                    any = 0;
                    for (int j = 0; j < kRivals; ++j)
                        any |= open[j] &= distance_kernels().not_above(distances->from(j), limits);
                }
            }
            for (int j = 0; j < kRivals; ++j) {
                for (SquadBits left = open[j]; left; left &= left - 1)
                    raise(squad.models()[std::countr_zero(left)], rivals[j], 0);
            }
        });
    }

    // The allowance for skewness can break the triangle inequality. A model whose worst rival would
    // have left before it is scored again, against those that remain.
    void discount_departed_rivals(std::span<const Index> ranked) {
        for (Index place = 0; place < std::ssize(ranked); ++place) {
            const Index model = ranked[place];
            if (scores_[beaten_by_[model]] <= scores_[model]) continue;
            checkpoint();
            const double highest = std::exchange(scores_[model], 0);
            for (const Index rival : ranked.first(place)) {
                if (scores_[rival] <= highest) raise(model, rival, scores_[rival]);
            }
        }
    }

private:
    // Takes the pair's t-ratio as the model's score, if it is higher and at least `least`.
    void raise(Index model, Index rival, double least) {
        const Contrast contrast = contrast_of(data_, data_.errors, model, rival);
        double ratio = contrast.ratio;
        if (rotation_ && ratio > scores_[model]) {
            const ModelRows& sums = rotation_->stretches;
            ratio = allowing_for_skewness(
                ratio, distance_kernels().skewness(sums.of(model), sums.of(rival), sums.stride,
                                                   contrast.weight));
        }
        if (ratio <= scores_[model] || ratio < least) return;
        scores_[model] = ratio;
        beaten_by_[model] = rival;
    }

    // The bounds above which none of these rivals can raise each model's score. The first rival has
    // the largest gap, and a standard error that is only rounding would make any gap infinite.
    SquadRow harmless_distances(const Squad& squad, std::span<const Index> rivals,
                                const CoarseRows& coarse) const {
        const auto noise = [&](Index model) {
            return Contrast::noise(std::abs(data_.means[model]), data_.standard_errors[model]);
        };
        double rival_noise = 0;
        for (const Index rival : rivals) rival_noise = std::max(rival_noise, noise(rival));
        SquadRow limits{};
        for (int i = 0; const Index model : squad.models()) {
            const double gap = data_.means[model] - data_.means[rivals[0]];
            const double error = scores_[model] > 0
                                     ? std::max(gap / scores_[model], noise(model) + rival_noise)
                                     : kInfinity;
            limits.model[i++] = static_cast<float>(
                std::clamp(error * error * coarse.per_variance, 0x1p-100, 0x1p120));
        }
        return limits;
    }

    const MeanErrors& data_;
    const Rotation* rotation_;
    std::vector<double> scores_;
    std::vector<Index> beaten_by_;
};

// The second pass, for one portion of the draws. A pair's standard error comes from `shapes`.
class RunningMaxima {
public:
    RunningMaxima(const MeanErrors& data, const Rows& shapes, const Rows& draws,
                  std::span<const Index> ranked)
        : data_(data), shapes_(shapes), draws_(draws.exact), ranked_(ranked) {
        if (draws.coarse) screen_.emplace(*draws.coarse, *shapes.coarse, ranked);
    }

    // Adds to each place's count the draws that reach its level once its model is in the set, and
    // leaves the whole set's draws in `maxima`.
    void count(Series levels, std::span<Index> counts, std::span<double> maxima, int workers,
               double progress) {
        const Index models = std::ssize(ranked_);
        const Index most_squads = std::clamp(2 * workers, 8, 64);
        ModelRows raised(std::min(models, most_squads * kSquad), draws_.length);
        const double cycles = static_cast<double>(shapes_.exact.length + draws_.length) / 16;
        for (Index begin = 0, end = 0; begin < models; begin = end) {
            // A wave is screened by the maxima at its start, so it is a small part of the set.
            const Index squads = std::clamp<Index>(begin / (4 * kSquad), 1, most_squads);
            end = std::min(begin + squads * kSquad, models);
            if (screen_) screen_->advance(maxima, end, workers);
            for_each_squad(ranked_, begin, end, cycles, workers, progress, [&](const Squad& squad) {
                Lanes* rows = raised.of(squad.first - begin);
                std::fill_n(rows, (squad.last - squad.first) * raised.stride, Lanes{});
                compare(squad, rows);
            });
            for (Index place = begin; place < end; ++place) {
                checkpoint();
                counts[place] += distance_kernels().merge_maxima(
                    raised.values(place - begin), maxima, lowered_for_ties(levels[place]));
            }
        }
    }

private:
    // Draws are t-ratios or nearly, so their scale is 1. This undoes raised_for_ties.
    static double lowered_for_ties(double level) {
        return std::isinf(level) ? level : 2 * level - raised_for_ties(level, 1);
    }

    // Raises a row of `raised` for each model to its largest draws against the models before it.
    void compare(const Squad& squad, Lanes* raised) const {
        const bool screened = screen_ && squad.first > 0;
        std::optional<SquadDistances> distances;
        if (screened) distances.emplace(*shapes_.coarse, squad.models());
        const Index lanes = ceil_div(draws_.length, kLanes);
        squad.for_each_group([&](Index place, std::span<const Index> rivals) {
            if (screened) {
                distances->meet(rivals);
                while (distances->tighten()) continue;
            }
            double weights[kRivals][kSquad];
            std::array<SquadBits, kRivals> weighed{};
            for (Index slab = 0, at = 0; at < lanes; ++slab, at += kSlab / kLanes) {
                if (slab % 32 == 31) checkpoint();
                for (Index j = 0; j < std::ssize(rivals); ++j) {
                    SquadBits left = squad.after(place + j);
                    if (screened) {
                        left = screen_->suspects(left, squad.first, place + j, slab,
                                                 distances->from(j));
                    }
                    const SquadBits unweighed = left & ~weighed[j];
                    for (weighed[j] |= left; left; left &= left - 1) {
                        const int i = std::countr_zero(left);
                        const Index model = squad.models()[i];
                        if (unweighed >> i & 1)
                            weights[j][i] =
                                contrast_of(data_, shapes_.exact, model, rivals[j]).weight;
                        distance_kernels().raise_maxima(
                            draws_.of(model) + at, draws_.of(rivals[j]) + at,
                            std::min(kSlab / kLanes, lanes - at), weights[j][i],
                            raised + i * draws_.stride + at);
                    }
                }
            }
        });
    }

    const MeanErrors& data_;
    const Rows& shapes_;
    const ModelRows& draws_;
    std::span<const Index> ranked_;
    std::optional<DrawScreen> screen_;
};

// Copies of a model are neighbours in rank, and add no pair. A universe may hold thousands, such as
// rules that never trade, and no screen can clear pairs at distance zero.
std::vector<std::vector<Index>> copies_of_each(const MeanErrors& data, const Rotation* rotation,
                                               std::span<const Index> ranked) {
    std::vector<std::vector<Index>> copies(ranked.size());
    Index original = ranked[0];
    for (const Index model : ranked) {
        const auto same = [&](const ModelRows& rows) {
            return std::equal(rows.values(model), rows.values(model) + rows.length,
                              rows.values(original));
        };
        if (data.means[model] != data.means[original] || !same(data.errors) ||
            (rotation && !same(rotation->stretches))) {
            original = model;
        }
        copies[original].push_back(model);
    }
    return copies;
}

}  // namespace

Elimination eliminate_by_range(const MeanErrors& data, const Rotation* rotation,
                               const std::vector<Index>& by_mean, bool screen, const Draws& draws,
                               double progress) {
    const auto copies = copies_of_each(data, rotation, by_mean);
    std::vector<Index> ranked = by_mean;
    std::erase_if(ranked, [&](Index model) { return copies[model].empty(); });
    const Index models = std::ssize(ranked);
    const int workers = draws.workers;

    const Rows errors(data.errors, ranked, screen, workers);
    Scores scores(data, rotation);
    for_each_squad(ranked, 0, models, static_cast<double>(data.errors.length) / 16, workers,
                   kOrderingShare * progress,
                   [&](const Squad& squad) { scores.compare(squad, errors.coarse); });
    if (rotation) scores.discount_departed_rivals(ranked);
    std::stable_sort(ranked.begin(), ranked.end(),
                     [&](Index a, Index b) { return scores[a] < scores[b]; });

    Elimination out;
    out.statistic = scores[ranked.back()];
    out.null_distribution.assign(draws.count, 0);
    std::vector<double> levels;
    for (const Index model : ranked)
        levels.push_back(rotation ? rotation->as_draw(scores[model]) : scores[model]);
    std::vector<Index> counts(models);
    const double rest = (1 - kOrderingShare) * progress;
    if (rotation) {
        // The standard errors do not depend on the draws, which can so be made a portion at a time.
        const Rows vectors(rotation->vectors, ranked, screen, workers);
        const Index most = std::max(kFewestRotations, kRotatedCells / vectors.exact.models);
        const Index portion = ceil_div(draws.count, ceil_div(draws.count, most));
        for (Index first = 0; first < draws.count; first += portion) {
            const Index count = std::min(portion, draws.count - first);
            const double share =
                rest * static_cast<double>(count) / static_cast<double>(draws.count);
            const ModelRows turned = rotation->draw(draws, first, count, kDrawingShare * share);
            const Rows rows(turned, ranked, screen, workers);
            RunningMaxima(data, vectors, rows, ranked)
                .count(levels, counts, std::span(out.null_distribution).subspan(first, count),
                       workers, (1 - kDrawingShare) * share);
        }
    } else {
        RunningMaxima(data, errors, errors, ranked)
            .count(levels, counts, out.null_distribution, workers, rest);
    }
    for (Index place = models - 1; place >= 0; --place) {
        const std::vector<Index>& same = copies[ranked[place]];
        out.order.insert(out.order.end(), same.rbegin(), same.rend());
        out.pvalues.resize(out.order.size(), pvalue_from_count(counts[place], draws.count));
    }
    return out;
}

}  // namespace outsample
