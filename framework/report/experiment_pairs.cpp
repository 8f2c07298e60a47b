#include "report/experiment_pairs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "report/experiment_costs.hpp"
#include "report/markup.hpp"

namespace gridbrace::report::study {
namespace {

constexpr double significance_level = 0.05;
/// The cost of a run without a feasible schedule. Leaving such runs out would favour a pipeline
/// that fails where it is hard.
constexpr double no_schedule = std::numeric_limits<double>::infinity();

/// What the two cells of a pair have in common: the case's identity, and the swept values.
using Block = std::pair<std::string, std::vector<std::string>>;

struct Contender {
  std::string name;
  std::vector<std::map<Block, const Cell*>> cells;  ///< by case
};

struct CostPair {
  std::string seed;
  double first;
  double second;
};

/// The pairs of one test.
struct Evidence {
  PairedTest test;
  Values differences = {};
  Values feasible_differences = {};
  bool has_shares = true;  ///< since no best cost is about 0

  /// Shares of the best known cost make the differences of unlike cases comparable.
  void add(const CostPair& pair, double best_cost) {
    const double scale = std::fmax(std::abs(best_cost), min_reference_cost);
    const bool has_first = pair.first != no_schedule;
    const bool has_second = pair.second != no_schedule;
    const bool is_tie =
        has_first && has_second ? is_same_cost(pair.first, pair.second) : has_first == has_second;
    differences.push_back(is_tie ? 0 : (pair.first - pair.second) / scale);
    ++(is_tie ? test.ties : pair.first < pair.second ? test.wins : test.losses);
    test.only_first_feasible += has_first && !has_second ? 1 : 0;
    test.only_second_feasible += has_second && !has_first ? 1 : 0;
    test.neither_feasible += !has_first && !has_second ? 1 : 0;
    if (has_first && has_second) {
      feasible_differences.push_back(differences.back());
      has_shares = has_shares && std::abs(best_cost) >= min_reference_cost;
    }
  }
};

std::vector<Contender> contenders_of(const Study& study) {
  std::set<std::string> pipelines;
  for (const CaseGroup& group : study.cases) {
    for (const Cell& cell : group.cells) {
      pipelines.insert(cell.pipeline);
    }
  }
  const std::vector<std::string>& swept = study.outline.swept;
  std::vector<Contender> contenders;
  std::map<std::string, size_t> places;
  for (size_t index = 0; index < study.cases.size(); ++index) {
    for (const Cell& cell : study.cases[index].cells) {
      std::string name = cell.pipeline;
      Block block{cell.case_identity, {}};
      for (size_t i = 0; i < swept.size(); ++i) {
        if (pipelines.size() == 1 && !changes_case(swept[i])) {
          name += fmt::format(", {} = {}", swept[i], cell.values[i]);
        } else {
          block.second.push_back(cell.values[i]);
        }
      }
      const auto [place, is_new] = places.try_emplace(name, contenders.size());
      if (is_new) {
        contenders.push_back({name, {}});
        contenders.back().cells.resize(study.cases.size());
      }
      contenders[place->second].cells[index].emplace(std::move(block), &cell);
    }
  }
  return contenders;
}

std::vector<CostPair> pairs_of(const Cell& first, const Cell& second) {
  const auto cost_of = [](const Run& run) { return std::isnan(run.cost) ? no_schedule : run.cost; };
  std::map<std::string, double> second_costs;
  for (const Run& run : second.runs) {
    second_costs.emplace(run.seed, cost_of(run));
  }
  std::vector<CostPair> pairs;
  for (const Run& run : first.runs) {
    if (const auto found = second_costs.find(run.seed); found != second_costs.end()) {
      pairs.push_back({run.seed, cost_of(run), found->second});
    }
  }
  return pairs;
}

/// Runs without a schedule have no cost to compare, but other work shows that the seed matters.
bool depends_on_seed(const Cell& cell) {
  const Run& first = cell.runs.front();
  return std::ranges::any_of(cell.runs, [&](const Run& run) {
    return std::isnan(run.cost) && std::isnan(first.cost)
               ? run.step_evaluations != first.step_evaluations
               : !is_same_cost(run.cost, first.cost);
  });
}

/// The test needs independent pairs. Where neither pipeline depends on the seed, all seeds
/// are one observation. So are the runs of one seed under swept values that changed neither cost.
void add_pairs(const Contender& first, const Contender& second, size_t case_index,
               Evidence& evidence) {
  std::set<std::tuple<std::string, std::string, double, double>> seen;
  for (const auto& [block, cell] : first.cells[case_index]) {
    const auto found = second.cells[case_index].find(block);
    if (found == second.cells[case_index].end()) {
      continue;
    }
    const Cell& other = *found->second;
    evidence.test.oracles_differ |= cell->oracle_identity != other.oracle_identity;
    std::vector<CostPair> pairs = pairs_of(*cell, other);
    if (!pairs.empty() && !depends_on_seed(*cell) && !depends_on_seed(other)) {
      evidence.test.repeated_pairs += pairs.size() - 1;
      pairs.resize(1);
    }
    const double best = std::fmin(cell->best_known_cost, other.best_known_cost);
    for (const CostPair& pair : pairs) {
      if (seen.emplace(block.first, pair.seed, pair.first, pair.second).second) {
        evidence.add(pair, best);
      } else {
        ++evidence.test.repeated_pairs;
      }
    }
  }
}

Conclusion finding_of(const PairedTest& test, size_t family_size) {
  if (test.corrected_p_value < significance_level) {
    return test.ranks.effect < 0 ? Conclusion::first_is_better : Conclusion::second_is_better;
  }
  if (test.ranks.count == 0) {
    return Conclusion::all_tied;
  }
  // If all n differences have one sign, p is 2 / 2^n.
  const double min_p_value = std::exp2(1 - static_cast<double>(test.ranks.count));
  return min_p_value * static_cast<double>(family_size) >= significance_level
             ? Conclusion::too_few_pairs
             : Conclusion::no_difference_shown;
}

/// On the cases from `first_case` to before `end_case`.
std::vector<PairedTest> test_family(const std::vector<Contender>& contenders, size_t first_case,
                                    size_t end_case) {
  std::vector<PairedTest> tests;
  Values p_values;
  for (auto first = contenders.begin(); first != contenders.end(); ++first) {
    for (auto second = first + 1; second != contenders.end(); ++second) {
      Evidence evidence{{first->name, second->name}};
      for (size_t index = first_case; index < end_case; ++index) {
        add_pairs(*first, *second, index, evidence);
      }
      if (evidence.differences.empty()) {
        continue;
      }
      PairedTest& test = tests.emplace_back(evidence.test);
      std::ranges::sort(evidence.feasible_differences);
      test.median_difference =
          evidence.has_shares ? quantile(evidence.feasible_differences, 0.5) : unknown;
      test.ranks = signed_rank_test(evidence.differences);
      p_values.push_back(test.ranks.p_value);
    }
  }
  const Values corrected = holm_adjusted(p_values);
  for (size_t i = 0; i < tests.size(); ++i) {
    tests[i].corrected_p_value = corrected[i];
    tests[i].finding = finding_of(tests[i], tests.size());
  }
  return tests;
}

}  // namespace

Comparison compare_pipelines(const Study& study) {
  std::vector<Contender> contenders = contenders_of(study);
  Comparison comparison;
  if (contenders.size() > max_contenders) {
    comparison.left_out = contenders.size() - max_contenders;
    contenders.resize(max_contenders);
  }
  for (size_t index = 0; index < study.cases.size(); ++index) {
    comparison.by_case.push_back(test_family(contenders, index, index + 1));
  }
  comparison.overall = test_family(contenders, 0, study.cases.size());
  return comparison;
}

std::string remark_on(const PairedTest& test) {
  std::string remark;
  const auto add = [&](const std::string& sentence) {
    remark.append(remark.empty() ? "" : " ").append(sentence);
  };
  if (test.repeated_pairs > 0) {
    add(fmt::format("Not counted: {} that only repeated the costs of another.",
                    counted(test.repeated_pairs, "pair")));
  }
  if (test.only_first_feasible + test.only_second_feasible + test.neither_feasible > 0) {
    add(fmt::format("Only the first is feasible in {}, only the second in {}, and neither in {}.",
                    counted(test.only_first_feasible, "pair"), test.only_second_feasible,
                    test.neither_feasible));
  }
  if (test.oracles_differ) {
    add("Their oracles differ, so they may not solve the same problem.");
  }
  return remark;
}

}  // namespace gridbrace::report::study
