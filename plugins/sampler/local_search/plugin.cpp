/// The randomised local search of section III-C.
#include <gridbrace/sampler.hpp>
#include <numeric>
#include <paper/normalised.hpp>
#include <paper/numerics.hpp>

namespace gridbrace::paper {
namespace {

/// Violation levels and costs closer than this are equal.
constexpr double tie_tolerance = 1e-9;
/// Where eq. 30 would give a step no chance, it gets this share of the spread of step costs.
constexpr double min_cost_share = 0.05;

/// How a schedule fares, and where to change it next.
struct Score {
  double violation = 0;  ///< eq. 29, over linear and oracle constraints
  double cost = 0;
  std::vector<double> step_weights;  ///< eq. 30

  Score(const gb_sample& sample, size_t steps) : cost(sample.cost) {
    const auto level = [&](size_t partition) {
      return sample.oracle_violations[partition] + sample.linear_violations[partition];
    };
    violation = level(steps);
    for (size_t step = 0; step < steps; ++step) {
      violation += level(step);
      step_weights.push_back(level(step) + level(steps));
    }
    if (violation == 0) {
      weigh_by_cost({sample.step_costs, steps});
    }
  }

  void weigh_by_cost(std::span<const double> costs) {
    const auto [least, most] = std::minmax_element(costs.begin(), costs.end());
    const double floor = *most > *least ? min_cost_share * (*most - *least) : 1;
    for (size_t step = 0; step < costs.size(); ++step) {
      step_weights[step] = *least > 0 ? costs[step] : costs[step] - *least + floor;
    }
  }

  [[nodiscard]] bool beats(const Score& other) const {
    if (std::abs(violation - other.violation) > tie_tolerance) {
      return violation < other.violation;
    }
    return cost < other.cost - tie_tolerance;
  }
};

class LocalSearch {
 public:
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {"local_search",
            "1.1.0",
            "Random local search from the MILP's answer, in shrinking neighbourhoods.",
            {sdk::number_list_option("changes", "[8, 4, 3, 2, 1, 1]", 1, 1e6,
                                     "Most variables that a sample changes, per neighbourhood."),
             sdk::number_list_option("sigmas", "[0.3, 0.2, 0.2, 0.1, 0.075, 0.05]", 1e-9, 10,
                                     "Standard deviation of a change as a share of the variable's "
                                     "range, per neighbourhood."),
             sdk::integer_option("window", "10", 1, 1e6,
                                 "Samples over which the rate of improvement is measured."),
             sdk::number_option("min_improvement_rate", "0.2", 1e-6, 1,
                                "Below this share of improving samples, a neighbourhood ends.")}};
  }

  explicit LocalSearch(const sdk::Setup& setup)
      : setup_(setup),
        space_(setup),
        random_(setup.seed()),
        changes_(setup.options().numbers("changes")),
        sigmas_(setup.options().numbers("sigmas")),
        window_(static_cast<size_t>(setup.options().integer("window"))),
        min_improvement_rate_(setup.options().number("min_improvement_rate")) {
    if (changes_.size() != sigmas_.size() || changes_.empty()) {
      throw sdk::BadInput("\"changes\" has " + std::to_string(changes_.size()) +
                          " values and \"sigmas\" has " + std::to_string(sigmas_.size()) +
                          ". Give each one value per neighbourhood, and at least one.");
    }
    if (std::any_of(changes_.begin(), changes_.end(),
                    [](double n) { return n != std::floor(n); })) {
      throw sdk::BadInput("\"changes\" counts variables. Give whole numbers.");
    }
  }

  void sample(const gb_round& round, const sdk::Evaluator& evaluator) {
    const gb_sample* start = round.answer != nullptr ? round.answer : round.best;
    if (start == nullptr || space_.variables().empty()) {
      return;
    }
    Candidate best = space_.encode(start->point);
    Score score = partly_judged(setup_, *start) ? judge(best, evaluator)
                                                : Score(*start, space_.layout().steps);
    for (size_t size = 0; size < changes_.size(); ++size) {
      std::vector<bool> improved;
      while (is_improving(improved)) {
        Candidate trial = neighbour(best, score, size);
        Score trial_score = judge(trial, evaluator);
        improved.push_back(trial_score.beats(score));
        if (improved.back()) {
          best = std::move(trial);
          score = std::move(trial_score);
        }
      }
    }
  }

 private:
  [[nodiscard]] Score judge(const Candidate& candidate, const sdk::Evaluator& evaluator) const {
    Batch batch;
    batch.add_schedule(candidate.schedule);
    return {*evaluator.evaluate(batch, GB_ASK_ALL_ORACLES).front(), space_.layout().steps};
  }

  [[nodiscard]] bool is_improving(const std::vector<bool>& improved) const {
    if (improved.size() < window_) {
      return true;
    }
    const auto recent =
        std::count(improved.end() - static_cast<ptrdiff_t>(window_), improved.end(), true);
    return static_cast<double>(recent) / static_cast<double>(window_) >= min_improvement_rate_;
  }

  [[nodiscard]] Candidate neighbour(const Candidate& from, const Score& score, size_t size) {
    const std::vector<Variable>& variables = space_.variables();
    std::vector<double> cumulative;
    double total = 0;
    for (const Variable& variable : variables) {
      cumulative.push_back(total += score.step_weights[variable.step]);
    }
    if (total == 0) {  // only steps without variables are violated
      std::iota(cumulative.begin(), cumulative.end(), 1.0);
    }
    // A variable that is drawn twice changes once: "at most n variables".
    std::vector<double> values = from.values;
    for (size_t draw = 0; draw < static_cast<size_t>(changes_[size]); ++draw) {
      const auto drawn = std::upper_bound(cumulative.begin(), cumulative.end() - 1,
                                          random_.uniform() * cumulative.back());
      const auto i = static_cast<size_t>(drawn - cumulative.begin());
      values[i] = variables[i].role == GB_GENERATOR_ON
                      ? 1 - from.values[i]
                      : from.values[i] + sigmas_[size] * random_.normal();
    }
    return space_.move(from, std::move(values));
  }

  sdk::Setup setup_;
  Normalisation space_;
  Random random_;
  std::span<const double> changes_;
  std::span<const double> sigmas_;
  size_t window_;
  double min_improvement_rate_;
};

}  // namespace
}  // namespace gridbrace::paper

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::sampler_plugin<gridbrace::paper::LocalSearch>();
}
