// Samples in which the benchmark is true, drawn in five ways.
#pragma once

#include <optional>

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/estimation/moving_average.hpp"
#include "outsample/inference/refitting/kilian.hpp"
#include "outsample/inference/refitting/nested_paths.hpp"
#include "outsample/inference/refitting/nested_rows.hpp"
#include "outsample/resampling/blocks.hpp"

namespace outsample {

enum class NestedMethod {
    residual_block,
    residual_path,
    hybrid,
    fixed_regressor,
    kilian,
    asymptotic,
    asymptotic_iid
};

class NullSampler {
public:
    struct Workspace {
        LaneSample sample;
        std::vector<Block> blocks;  // lane by lane
        std::vector<Lanes> offsets;
        std::vector<Lanes> target;  // date by date, in the user's units
        PathSampler::Workspace path;
        std::optional<Design> design;
        std::optional<Regression> regression;
    };

    // The regression holds the benchmark's columns and then every extra one, and `residuals` are
    // from fitting them all. A `block_length` of zero is chosen from the data.
    NullSampler(const Design& design, const Regression& regression, const Vector& residuals,
                NestedMethod method, Index block_length);

    // Fills the workspace's sample with resamples `first` to `first + 7`.
    void draw(std::uint64_t seed, Index first, Workspace& work) const;

    // The mean of each column times the benchmark's residual, over the hybrid's resamples.
    Eigen::RowVectorXd expected_scores() const;

    Index block_length() const { return paths_ ? paths_->block_length() : block_length_; }
    Index var_lags() const { return kilian_ ? kilian_->lags() : 0; }

private:
    void prepare_blocks();
    void gather_rows(Workspace& work) const;
    void rebuild_target(Workspace& work) const;
    void draw_rows(std::uint64_t seed, Index first, Workspace& work) const;
    void draw_errors(std::uint64_t seed, Index first, Workspace& work) const;
    void draw_series(std::uint64_t seed, Index first, Workspace& work) const;

    const Design& design_;
    const Regression& regression_;
    NestedMethod method_;
    Index block_length_;
    Vector coefficients_, fitted_, residuals_;
    Matrix donors_;                   // predictors and the offset; the hybrid adds later-dated rows
    std::vector<Index> target_lags_;  // for each column, and zero unless it is rebuilt
    std::vector<RebuiltColumn> rebuilt_;
    MovingAverage moving_average_;
    std::optional<KilianModel> kilian_;
    std::optional<PathSampler> paths_;
};

}  // namespace outsample
