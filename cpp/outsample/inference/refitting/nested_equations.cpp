#include "outsample/inference/refitting/nested_equations.hpp"

#include <algorithm>

#include "outsample/estimation/path.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// The t-ratio from which a predictor counts as tied to another variable's level. Unrelated random
// walks often pass the usual 2, so this is the 5% point of Engle and Granger's (1987) test.
constexpr double kTied = 3.34;
// The t-ratio from which a variable counts as having a slow mean: the one-sided 5% point.
constexpr double kSlowMean = 1.645;
// Enough for a year of months or a day of hours. Averages reach further back.
constexpr Index kLongestLag = 24;
// An average with decay 1 - 1/s spans s dates. A slow one spans this many or more, and a sample
// must hold as many spans to show it.
constexpr double kSlowSpan = 8;
// The share of a sum of squares below which what a fit leaves of it is rounding.
constexpr double kRoundingShare = 1e-16;

// A column of a one-step regression.
struct Cause {
    Vector values;
    std::vector<Effect> effects;  // of a coefficient of one
};

using Causes = std::vector<Cause>;

enum class Sign { any, positive };

Causes joined(Causes first, const Causes& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

Matrix columns_of(const Causes& causes, Index steps) {
    Matrix x(steps, std::ssize(causes));
    for (Index j = 0; j < x.cols(); ++j) x.col(j) = causes[j].values;
    return x;
}

std::vector<Effect> effects_of(const Causes& causes, const Vector& coefficients) {
    std::vector<Effect> effects;
    for (Index j = 0; j < coefficients.size(); ++j) {
        for (const auto& [term, size, decay] : causes[j].effects)
            effects.push_back({term, size * coefficients[j], decay});
    }
    return effects;
}

// Forward selection: takes the best candidate while its t-ratio, beside `given` and those taken
// before it, passes the hurdle.
Causes selected(const Vector& response, const Causes& given, const Causes& candidates,
                double hurdle, Sign sign = Sign::any) {
    if (candidates.empty()) return {};
    const Index steps = response.size();
    const Matrix x = columns_of(given, steps);
    Matrix rest = residuals(x, columns_of(candidates, steps));
    Vector errors = residuals(x, response);
    Causes chosen;
    while (errors.squaredNorm() > kRoundingShare * response.squaredNorm() &&
           2 * std::ssize(chosen) < steps - x.cols()) {
        checkpoint();
        Index best = kNone;
        double most = 0;
        for (Index j = 0; j < rest.cols(); ++j) {
            const double size = rest.col(j).squaredNorm(), product = rest.col(j).dot(errors);
            if (size <= kRoundingShare * candidates[j].values.squaredNorm()) continue;
            if (sign == Sign::positive && product < 0) continue;
            if (const double gain = product * product / size; gain > most) {
                best = j;
                most = gain;
            }
        }
        const double variance = (errors.squaredNorm() - most) / static_cast<double>(steps);
        if (best == kNone || most <= hurdle * hurdle * variance) break;
        chosen.push_back(candidates[best]);
        const Vector direction = rest.col(best).normalized();
        errors -= direction * direction.dot(errors);
        rest -= direction * (direction.transpose() * rest).eval();
    }
    return chosen;
}

// Adds to `causes` what they miss of a variable's own past.
//
// Noise hides a slow mean from single lags, and any wandering predictor can pass for it. So it has
// a low hurdle, and the extra predictors get no chance to explain it away. Other memory must pass
// Schwarz's criterion beside them, or a useful predictor's trace would be taken for it.
Causes with_memory(const Vector& response, Causes causes, const Causes& extras,
                   const Causes& memories) {
    Causes slow;
    for (const Cause& memory : memories) {
        if (memory.effects[0].decay >= 1 - 1 / kSlowSpan) slow.push_back(memory);
    }
    causes = joined(causes, selected(response, causes, slow, kSlowMean, Sign::positive));
    const double schwarz = std::sqrt(std::log(static_cast<double>(response.size())));
    return joined(causes, selected(response, joined(causes, extras), memories, schwarz));
}

Equation fitted_equation(int variable, const Vector& response, const Causes& causes) {
    const Matrix x = columns_of(causes, response.size());
    const Vector coefficients = least_squares(x, response);
    const Vector errors = response - x * coefficients;
    return {variable, effects_of(causes, coefficients), errors, errors};
}

class EquationFitter {
public:
    EquationFitter(const Design& design, const Regression& regression)
        : design_(design),
          regression_(regression),
          steps_(design.schedule.rows + design.schedule.horizon - 1),
          units_((design.series.rowwise() - design.series.row(0))
                     .cwiseAbs()
                     .colwise()
                     .maxCoeff()
                     .unaryExpr(&unit_near)) {}

    const Vector& units() const { return units_; }

    Equation target(bool learn_memory) const {
        const Regression rows = one_step_rows();
        Causes own, extras;
        for (int j = 0; j < rows.columns(); ++j) {
            Cause& cause = (j < rows.own_columns ? own : extras).emplace_back();
            cause.values = rows.x.col(j);
            if (rows.terms[j] == Regression::kConstant) continue;
            const Term term = one_step_term(design_.terms[rows.terms[j]]);
            cause.effects = {{term, units_[term.variable] / rows.scalings[j].unit}};
        }
        const double to_target = rows.response.unit / units_[Design::kTarget];
        const Vector response = rows.y * to_target;
        const bool intercept = design_.models[0].intercept;
        if (learn_memory) {
            own = with_memory(response, own, extras,
                              memories(Design::kTarget, rows.offset, intercept));
        }
        Equation equation = fitted_equation(Design::kTarget, response, own);
        const Vector errors = residuals(columns_of(joined(own, extras), steps_), rows.y);
        // A predictor may give the next value away, and still leave errors further ahead.
        if (!fits_exactly(errors, rows)) equation.shocks = errors * to_target;
        if (rows.offset != kNone)
            equation.effects.push_back({{rows.offset, 1}, in_target_units(rows.offset)});
        if (intercept) correct_root(equation);
        return equation;
    }

    // One of the benchmark's predictors, whose coming shocks are part of an error beyond one step.
    Equation driver(int variable, std::span<const int> drivers) const {
        const Vector response = path(variable).tail(steps_);
        Causes causes{constant(), last_value(variable)};
        causes = with_memory(response, causes, {}, memories(variable, kNone, true));
        causes = joined(causes, selected(response, causes, last_values(drivers), kTied));
        Equation equation = fitted_equation(variable, response, causes);
        correct_root(equation);
        return equation;
    }

    // A price ratio shares the target's shocks, and a futures price its level. Holding such a
    // predictor fixed would lose the bias that this gives its coefficient (Stambaugh, 1999).
    Equation follower(int variable, std::span<const Equation> leaders) const {
        const Vector response = path(variable).tail(steps_);
        Causes shocks;
        std::vector<int> variables;
        for (const Equation& leader : leaders) {
            shocks.push_back({leader.shocks, {}});
            variables.push_back(leader.variable);
        }
        Causes causes = joined({last_value(variable), constant()}, shocks);
        causes = joined(causes, selected(response, causes, last_values(variables), kTied));
        Vector fit = least_squares(columns_of(causes, steps_), response);
        // A wild value can give an explosive root, and then paths that look nothing like the data.
        fit[0] = std::clamp(fit[0], -1.0, 1.0);
        const Vector shared = columns_of(shocks, steps_) * fit.segment(2, std::ssize(shocks));
        return {variable, effects_of(causes, fit), shared, shared};
    }

    bool stays(int variable) const {
        const auto known = [&](Term term) { return term.variable == variable && term.lag < 1; };
        if (std::ranges::any_of(design_.terms, known)) return true;
        // Noise in a dummy would give it a wild coefficient before its first event.
        const Vector values = path(variable).tail(steps_ + 1);
        return 2 * (values.head(steps_).array() == values.tail(steps_).array()).count() > steps_;
    }

    bool in_benchmark(int variable) const {
        const auto reads = [&](int term) {
            return term != Regression::kConstant && design_.terms[term].variable == variable;
        };
        return variable == regression_.offset ||
               std::ranges::any_of(std::span(regression_.terms).first(regression_.own_columns),
                                   reads);
    }

private:
    // A predictor that is known in advance is read at the date forecast.
    static Term one_step_term(Term term) { return {term.variable, std::max<Index>(term.lag, 0)}; }

    Regression one_step_rows() const {
        Design one_step = design_;
        one_step.schedule.rows = steps_;
        one_step.schedule.horizon = 1;
        for (Term& term : one_step.terms) term = one_step_term(term);
        Regression rows = regression_;
        rows.refill(one_step);
        return rows;
    }

    double in_target_units(int variable) const {
        return units_[variable] / units_[Design::kTarget];
    }

    // A variable at every date, in its unit and from its first value.
    Vector path(int variable) const {
        return (design_.series.col(variable).array() - design_.series(0, variable)) /
               units_[variable];
    }

    // An effect's input at each step. The first value stands in for those before it.
    Vector lagged(Vector values, Index lag, double decay = 0) const {
        for (Index date = 1; date < values.size(); ++date)
            values[date] = decay * values[date - 1] + (1 - decay) * values[date];
        Vector column(steps_);
        for (Index step = 0; step < steps_; ++step)
            column[step] = values[std::max<Index>(design_.first_date() + 1 + step - lag, 0)];
        return column;
    }

    Cause constant() const { return {Vector::Ones(steps_), {}}; }

    Cause last_value(int variable) const {
        return {lagged(path(variable), 1), {{{variable, 1}, 1}}};
    }

    Causes last_values(std::span<const int> variables) const {
        Causes causes;
        for (const int variable : variables) causes.push_back(last_value(variable));
        return causes;
    }

    // Lags and averages of a variable less its offset.
    Causes memories(int variable, int offset, bool intercept) const {
        const Index dates = design_.series.rows();
        Vector values = design_.series.col(variable);
        if (offset != kNone) {
            values.tail(dates - 1) -= design_.series.col(offset).head(dates - 1);
            values[0] -= design_.series(0, offset);
        }
        values = (values.array() - (intercept ? values[0] : 0)) / units_[variable];
        Causes causes;
        const auto add = [&](Index lag, double decay) {
            causes.push_back({lagged(values, lag, decay), {{{variable, lag}, 1, decay}}});
            if (offset != kNone)
                causes.back().effects.push_back(
                    {{offset, lag + 1}, -in_target_units(offset), decay});
        };
        for (Index lag = 1; lag <= kLongestLag && lag * lag <= steps_; ++lag) add(lag, 0);
        for (double span = 2; span * kSlowSpan <= static_cast<double>(steps_); span *= 2)
            add(1, 1 - 1 / span);
        return causes;
    }

    // Least squares understates an autoregressive root r by about (1 + 3r) / n (Kendall, 1954), and
    // near one that is enough to hide how easily two wandering series seem related.
    void correct_root(Equation& equation) const {
        double total = 0;
        Effect* slowest = nullptr;
        const auto rank = [](const Effect& e) { return std::pair(e.decay, -e.term.lag); };
        for (Effect& effect : equation.effects) {
            if (effect.term.variable != equation.variable) continue;
            total += effect.size;
            if (!slowest || rank(effect) > rank(*slowest)) slowest = &effect;
        }
        if (!slowest || total >= 1) return;
        // A coefficient c on an average with decay d gives the root d + (1 - d) c.
        const double weight = 1 - slowest->decay, root = slowest->decay + weight * total;
        const double bias = (1 + 3 * root) / static_cast<double>(steps_);
        const double rise = std::min(bias / weight, 1 - total);
        const Eigen::ArrayXd values =
            lagged(path(equation.variable), slowest->term.lag, slowest->decay);
        slowest->size += rise;
        equation.real_shocks.array() -= rise * (values - values.mean());
    }

    const Design& design_;
    const Regression& regression_;
    Index steps_;
    Vector units_;
};

// Adds the equations of the variables that move and have none yet.
Equations with_followers(const EquationFitter& fitter, const std::vector<Equation>& leaders) {
    Equations equations{fitter.units(), leaders};
    for (int variable = 0; variable < equations.units.size(); ++variable) {
        checkpoint();
        if (std::ranges::count(leaders, variable, &Equation::variable) == 0 &&
            !fitter.stays(variable))
            equations.all.push_back(fitter.follower(variable, leaders));
    }
    return equations;
}

}  // namespace

Equations benchmark_equations(const Design& design, const Regression& regression) {
    const EquationFitter fitter(design, regression);
    return with_followers(fitter, {fitter.target(false)});
}

Equations learned_equations(const Design& design, const Regression& regression) {
    const EquationFitter fitter(design, regression);
    std::vector<int> drivers{Design::kTarget};
    for (int variable = 1; variable < design.series.cols(); ++variable) {
        if (fitter.in_benchmark(variable) && !fitter.stays(variable)) drivers.push_back(variable);
    }
    std::vector<Equation> leaders{fitter.target(true)};
    for (const int variable : std::span(drivers).subspan(1)) {
        checkpoint();
        Equation equation = fitter.driver(variable, drivers);
        // A trend has no shocks but rounding, and the unit is near the variable's range.
        if (equation.shocks.array().square().mean() > kRoundingShare)
            leaders.push_back(std::move(equation));
    }
    return with_followers(fitter, leaders);
}

}  // namespace outsample
