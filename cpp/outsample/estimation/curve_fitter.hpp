// Fits a curve by Newton steps, damped as Levenberg and Marquardt's are when they go astray.
#pragma once

#include "outsample/estimation/curve.hpp"
#include "outsample/estimation/newton.hpp"

namespace outsample {

class CurveFitter {
public:
    // `table` is the curve's own, or a resample of it.
    CurveFitter(const Curve& curve, const Matrix& table);

    // Minimises the loss on rows [begin, end) + penalties' theta^2 + tilt' theta. It starts from
    // the last fit, and from `fresh` if there is none, if that fails, or if it leaves a doubt.
    FitStatus fit(Index begin, Index end, const Vector& fresh);

    // Makes the next fit independent of the earlier ones.
    void forget() { memory_ = Memory::none; }
    // Lets the next fit start from one that was made elsewhere.
    void recall(const Vector& fitted);

    // A redundant predictor of a linear model, or a parameter that the data barely pin down.
    int doubt() const { return doubt_; }

    double forecast(Index row);

    // Takes one Gauss-Newton step in place of a fit, and returns the linearised forecast of `row`.
    double step_once(Index begin, Index end, const Vector& from, Index row);

    Vector tilt, parameters;
    bool far_start = true;  // whether `fresh` may be far from the minimum

private:
    struct Point {
        Vector parameters, sums;
    };
    enum class Memory { none, parameters, sums };
    // What damping charges for. `scaled` is for moving the fitted values. `wary` adds a charge for
    // a large relative change, since a parameter that has no effect here is otherwise free to leap.
    // `even` charges all parameters alike, which suits those of order one. A fit that stalls goes
    // on under the next.
    enum class Metric { even, wary, scaled };

    FitStatus resume();
    FitStatus try_from(const Vector& start, Metric metric, FitStatus so_far);
    FitStatus leave_saddle(const Vector& fresh, FitStatus so_far);
    FitStatus restart_linear();
    FitStatus from_least_squares();
    bool is_on_ceiling();
    bool predict();
    FitStatus descend(double damping, Metric metric = Metric::wary);
    FitStatus finish(double least_share);
    bool saturated(double first_scale, double first_size);

    bool expand(Point& point);  // and tell whether all is finite
    double objective(const Point& point) const;
    void gradient_at(const Point& point, Vector& out) const;
    void hessian_here(bool with_bend);
    double solve(bool with_bend, double damping);
    double curvature_along_step(Index at) const;
    void measure(Metric metric);

    const Curve& curve_;
    const Matrix& table_;
    Machine expansion_, least_squares_, forecast_, linearisation_;
    Index begin_ = 0, end_ = 0, last_begin_ = 0, last_end_ = 0;
    Memory memory_ = Memory::none;
    int doubt_ = kNone;
    bool singular_ = false;  // the Hessian at the last fit
    Point here_, there_;
    std::vector<char> active_;
    Vector gradient_, far_gradient_, step_, extra_;
    Matrix factor_, metric_;
};

}  // namespace outsample
