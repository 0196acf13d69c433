#include "outsample/estimation/selection.hpp"

#include "outsample/estimation/regression.hpp"

namespace outsample {

void select_lags(const Design& design, std::span<const int> groups, Criterion criterion,
                 int workers, std::int64_t* counts) {
    const Schedule& schedule = design.schedule;
    const Regression regression(design, design.models[0]);
    Matrix padded = Matrix::Zero(schedule.rows + 2 * kLanes, regression.columns() + 1);
    padded.middleRows(kLanes, schedule.rows) << regression.x, regression.y;
    std::vector<PoolColumn> pool;
    for (const auto& column : padded.colwise()) pool.push_back({column.data() + kLanes, 0});

    // Each task factors its first window afresh, so it takes a share of origins to match.
    const Index origins = schedule.forecasts();
    const Index length = kLanes * std::max<Index>(8, schedule.rows / (8 * kLanes));
    const double cycles = static_cast<double>(origins) * std::pow(pool.size(), 3);
    parallel_for(ceil_div(origins, length), threads_for(workers, cycles), [&](Index task, int) {
        selection_kernels().select(pool, groups, criterion, schedule, task * length,
                                   std::min(origins, (task + 1) * length), counts);
    });
}

}  // namespace outsample
