#include "audit/violation_summary.hpp"

#include <fmt/core.h>

#include <gridbrace/step_times.hpp>
#include <map>
#include <set>

namespace gridbrace {
namespace {

std::vector<ViolationSum> sum_by(std::span<const Violation> violations, auto key_of,
                                 auto label_of) {
  std::map<decltype(key_of(violations.front())), ViolationSum> sums;
  for (const Violation& violation : violations) {
    ViolationSum& sum = sums[key_of(violation)];
    ++sum.count;
    sum.sum += violation.value;
  }
  std::vector<ViolationSum> list;
  for (auto& [key, sum] : sums) {
    sum.label = label_of(key);
    list.push_back(sum);
  }
  return list;
}

/// The violations of one kind in one scenario.
struct Group {
  const Violation* worst = nullptr;
  std::vector<int> steps;
  std::set<std::string> elements;

  [[nodiscard]] std::string phrase(const Case& grid_case) const {
    const std::vector<StepSpan> spans = spans_of(steps);
    const bool lasts = !spans.empty() && spans.front().first != spans.back().last;
    if (elements.size() == 1 && !lasts) {
      return worst->text;
    }
    std::string text = worst->text + "; violated";
    if (elements.size() > 1) {
      text += fmt::format(" at {} {}", elements.size(),
                          worst->element.starts_with("bus ") ? "buses" : "elements");
    }
    return lasts ? text + " " + describe_times(grid_case, steps) : text;
  }
};

}  // namespace

ViolationSums sum_violations(std::span<const Violation> violations) {
  const auto text = [](const std::string& key) { return key.empty() ? "none" : key; };
  return {sum_by(
              violations, [](const Violation& v) { return v.kind; }, text),
          sum_by(
              violations, [](const Violation& v) { return v.scenario; }, text),
          sum_by(
              violations, [](const Violation& v) { return v.step; },
              [](int step) { return step == GB_NO_STEP ? "none" : std::to_string(step); })};
}

std::vector<std::string> explain_violations(const Case& grid_case,
                                            std::span<const Violation> violations) {
  std::map<std::tuple<std::string, bool, std::string>, size_t> index_by_cause;
  std::vector<Group> groups;
  for (const Violation& violation : violations) {
    const auto [entry, is_new] = index_by_cause.try_emplace(
        {violation.kind, violation.is_loss_of_supply, violation.scenario}, groups.size());
    Group& group = is_new ? groups.emplace_back() : groups[entry->second];
    if (is_new || violation.value > group.worst->value) {
      group.worst = &violation;
    }
    group.steps.push_back(violation.step);
    group.elements.insert(violation.element);
  }
  // The violations are in one array, so their addresses are in the audit's order.
  std::ranges::sort(groups, {}, &Group::worst);
  std::vector<std::string> phrases;
  phrases.reserve(groups.size());
  for (const Group& group : groups) {
    phrases.push_back(group.phrase(grid_case));
  }
  return phrases;
}

std::vector<std::string> explain_shedding(const Case& grid_case, std::span<const ShedLoad> loads) {
  std::vector<std::string> sentences;
  for (const GroupShedding& sum : sum_shedding(loads)) {
    sentences.push_back(
        fmt::format("outage {} sheds {} {}: up to {:.4g} MW, at {} under deviation {}", sum.outage,
                    sum.group, describe_times(grid_case, sum.steps), sum.peak_mw,
                    step_in_words(grid_case, sum.peak_step), sum.peak_deviation));
  }
  return sentences;
}

}  // namespace gridbrace
