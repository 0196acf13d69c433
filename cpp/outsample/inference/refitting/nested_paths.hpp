// The residual-block bootstrap of persistent data, which cannot be cut into blocks of rows.
//
// Blocks of one-step residuals take random signs, and the series are rebuilt from them one date at
// a time. The extra predictors keep their own shocks. A row's response is then an error of
// forecasting the new path `horizon` dates ahead, which no column can foresee.
#pragma once

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/inference/refitting/nested_equations.hpp"

namespace outsample {

class PathSampler {
public:
    struct Workspace {
        std::vector<Lanes> signs;     // by step
        std::vector<Lanes> moves;     // dates x variables: what the signed shocks add to the paths
        std::vector<Lanes> averages;  // one for each effect with a decay
    };

    // The regression holds the benchmark's columns and then every extra one. A `block_length` of
    // zero is chosen from the data, and then the equations are learned from them too.
    PathSampler(const Design& design, const Regression& regression, Index block_length);

    void draw(std::uint64_t seed, Index first, Workspace& work, LaneSample& sample) const;

    Index block_length() const { return block_length_; }

private:
    // Where a column finds its variable's moves, and what turns them into its own unit.
    struct Source {
        Term term;
        double stretch;
    };

    void adopt(Equations equations, Index block_length);
    bool explodes() const;
    void trace_impulse();
    Matrix pilot_moments() const;
    void fit_forecasts();

    void draw_signs(std::uint64_t seed, Index first, Workspace& work) const;
    template <class Shock>
    void rebuild(Workspace& work, Index steps, Shock shock) const;
    void rebuild_from_signs(Workspace& work) const;
    const Lanes& move(const Workspace& work, Term term, Index row) const;
    Lanes column_move(const Workspace& work, Index column, Index row) const;
    Lanes response_move(const Workspace& work, Index row) const;
    Lanes coming_shocks(const Workspace& work, Index row) const;
    Lanes forecast_error(const Workspace& work, Index row, const Lanes* cells) const;

    const Design& design_;
    const Regression& regression_;
    Index block_length_ = 0;
    Equations equations_;
    Index lead_ = 0;               // the dates of `moves` before the first step
    std::vector<Source> sources_;  // by column
    RowMatrix calm_columns_;       // on the paths that have no shocks
    // The benchmark's equations have a shock's weight in the errors, by its age.
    std::vector<double> impulse_;
    // Learned ones have the benchmark's slopes on its columns' moves, and then the slopes on all
    // the columns of what that forecast misses.
    Vector own_slopes_, missed_slopes_;
};

// The Newey-West bandwidth of some residuals, rounded up, and at most a third of them.
Index automatic_block_length(const Vector& residuals);

}  // namespace outsample
