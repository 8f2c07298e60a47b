#include "audit/violation_summary.hpp"

#include <fmt/core.h>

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

struct Group {
  const Violation* worst = nullptr;
  std::vector<int> steps;
  std::set<std::string> elements;

  [[nodiscard]] std::string sentence() const {
    std::string text = fmt::format("{} at {}", worst->kind, worst->element);
    if (elements.size() > 1) {
      text += fmt::format(" and {} more", elements.size() - 1);
    }
    if (!worst->scenario.empty()) {
      text += " in scenario " + worst->scenario;
    }
    if (const std::string when = describe_steps(steps); !when.empty()) {
      return text + fmt::format(", {}: by up to {:.4g} (step {})", when, worst->value, worst->step);
    }
    return text + fmt::format(": by {:.4g}", worst->value);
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

std::vector<std::string> explain_violations(std::span<const Violation> violations) {
  std::map<std::pair<std::string, std::string>, Group> by_cause;
  for (const Violation& violation : violations) {
    Group& group = by_cause[{violation.kind, violation.scenario}];
    if (group.worst == nullptr || violation.value > group.worst->value) {
      group.worst = &violation;
    }
    group.steps.push_back(violation.step);
    group.elements.insert(violation.element);
  }
  std::multimap<double, std::string, std::greater<>> ranked;
  for (const auto& [cause, group] : by_cause) {
    ranked.emplace(group.worst->value, group.sentence());
  }
  std::vector<std::string> sentences;
  for (const auto& [value, sentence] : ranked) {
    sentences.push_back(sentence);
  }
  return sentences;
}

std::vector<std::string> explain_shedding(std::span<const ShedLoad> loads) {
  std::vector<std::string> sentences;
  for (const GroupShedding& sum : sum_shedding(loads)) {
    sentences.push_back(fmt::format("outage {} sheds {} in {}: up to {:.4g} MW (step {}, {})",
                                    sum.outage, sum.group, describe_steps(sum.steps), sum.peak_mw,
                                    sum.peak_step, sum.peak_deviation));
  }
  return sentences;
}

std::string describe_steps(std::vector<int> steps) {
  std::erase(steps, GB_NO_STEP);
  std::sort(steps.begin(), steps.end());
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  std::string text;
  for (size_t first = 0, last = 0; first < steps.size(); first = ++last) {
    while (last + 1 < steps.size() && steps[last + 1] == steps[last] + 1) {
      ++last;
    }
    text += first > 0 ? ", " : steps.size() > 1 ? "steps " : "step ";
    text += last > first ? fmt::format("{} to {}", steps[first], steps[last])
                         : std::to_string(steps[first]);
  }
  return text;
}

}  // namespace gridbrace
