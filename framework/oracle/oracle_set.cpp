#include "oracle/oracle_set.hpp"

#include <cmath>

#include "oracle/gradients.hpp"
#include "support/split.hpp"

namespace gridbrace {

/// One batch of questions, with the answers that the group's oracles have given so far.
struct OracleSet::Batch {
  const Group& group;
  std::span<const Question> questions;
  std::vector<uint8_t> rejected = std::vector<uint8_t>(questions.size());
  std::vector<std::vector<SharedAnswer>> by_member{group.members.size()};

  void ask(Oracle& oracle, Asking asking) {
    const auto is_asked = [&](size_t i) {
      return asking != Asking::until_rejected || rejected[i] == 0;
    };
    std::span<const Question> open = questions;
    std::vector<Question> some;
    if (asking == Asking::until_rejected && std::count(rejected.begin(), rejected.end(), 1) > 0) {
      for (size_t i = 0; i < questions.size(); ++i) {
        if (is_asked(i)) {
          some.push_back(questions[i]);
        }
      }
      open = some;
    }
    auto given = asking == Asking::afresh ? oracle.ask_afresh(open) : oracle.ask(open);
    const auto member = std::find(group.members.begin(), group.members.end(), &oracle);
    auto& answers = by_member[member - group.members.begin()];
    answers.resize(questions.size());
    for (size_t i = 0, next = 0; i < questions.size(); ++i) {
      if (is_asked(i)) {
        answers[i] = std::move(given[next++]);
        rejected[i] |= answers[i]->violation > 0 ? 1 : 0;
      }
    }
  }

  [[nodiscard]] std::vector<SharedAnswer> merge() {
    // It owns nothing, so copying it counts no references.
    static constexpr Answer empty;
    const SharedAnswer no_values(SharedAnswer(), &empty);
    std::vector<SharedAnswer> merged(questions.size());
    for (size_t i = 0; i < questions.size(); ++i) {
      if (by_member.empty()) {
        merged[i] = no_values;
      } else if (by_member.size() == 1 && by_member[0][i]) {
        merged[i] = std::move(by_member[0][i]);
      } else {
        merged[i] = concatenate(i);
      }
    }
    return merged;
  }

  [[nodiscard]] SharedAnswer concatenate(size_t question) const {
    std::vector<double> values;
    values.reserve(group.constraints.size());
    double violation = 0;
    for (size_t m = 0; m < by_member.size(); ++m) {
      if (const SharedAnswer& part = by_member[m][question]) {
        values.insert(values.end(), part->values.begin(), part->values.end());
        violation += part->violation;
      } else {
        values.insert(values.end(), group.members[m]->constraints().size(), std::nan(""));
        violation += 1;
      }
    }
    return lone_answer(std::move(values), violation);
  }
};

OracleSet::OracleSet(Host& host, const std::vector<PluginChoice>& choices,
                     const std::string& cache_directory)
    : features_(host.features()), reads_column_(host.layout().width) {
  for (const PluginChoice& choice : choices) {
    Oracle& oracle =
        *oracles_.emplace_back(std::make_unique<Oracle>(host, choice, cache_directory));
    Group& group = oracle.takes_steps() ? by_step_ : by_horizon_;
    group.members.push_back(&oracle);
    group.constraints.insert(group.constraints.end(), oracle.constraints().begin(),
                             oracle.constraints().end());
    for (size_t column = 0; column < reads_column_.size(); ++column) {
      reads_column_[column] |= oracle.reads(column) ? 1 : 0;
    }
  }
  const auto seconds_per_schedule = [&](const Oracle& oracle) {
    return oracle.info().seconds_per_point * (oracle.takes_steps() ? host.grid_case().steps : 1);
  };
  std::stable_sort(oracles_.begin(), oracles_.end(), [&](const auto& a, const auto& b) {
    return seconds_per_schedule(*a) < seconds_per_schedule(*b);
  });
  // Only step oracles are differentiated often enough for it to matter.
  host.announce(by_step_.constraints, by_horizon_.constraints,
                std::all_of(by_step_.members.begin(), by_step_.members.end(),
                            [](const Oracle* oracle) { return oracle->has_gradients(); }));
}

int64_t OracleSet::step_evaluations() const {
  int64_t count = 0;
  for (const auto& oracle : oracles_) {
    count += oracle->step_evaluations();
  }
  return count;
}

Verdicts OracleSet::judge(std::span<const Question> questions, Asking asking) {
  const Layout& layout = features_.layout();
  const bool of_schedules = !questions.empty() && questions.front().step == GB_NO_STEP;
  std::vector<Question> all_steps;
  if (of_schedules) {
    all_steps.resize(questions.size() * layout.steps);
    for (size_t next = 0; const Question& schedule : questions) {
      for (size_t step = 0; step < layout.steps; ++step) {
        all_steps[next++] = {static_cast<int32_t>(step), schedule.values + step * layout.width};
      }
    }
  }
  Batch steps{by_step_, of_schedules ? all_steps : questions};
  Batch horizons{by_horizon_, questions.first(of_schedules ? questions.size() : 0)};
  for (const auto& oracle : oracles_) {
    // A step is asked about even if its schedule has failed elsewhere: learners judge steps.
    if (oracle->takes_steps()) {
      steps.ask(*oracle, asking);
      continue;
    }
    for (size_t i = 0; i < horizons.rejected.size(); ++i) {
      const auto own = std::span(steps.rejected).subspan(i * layout.steps, layout.steps);
      horizons.rejected[i] |= std::find(own.begin(), own.end(), 1) != own.end() ? 1 : 0;
    }
    horizons.ask(*oracle, asking);
  }
  return {steps.merge(), horizons.merge()};
}

std::vector<double> OracleSet::differentiate(std::span<const Question> questions,
                                             const gb_selection& selection) {
  if (questions.empty()) {
    return {};
  }
  const bool of_schedules = questions.front().step == GB_NO_STEP;
  const size_t width = features_.layout().width * (of_schedules ? features_.layout().steps : 1);
  std::vector<double> rows(selection.starts[questions.size()] * width);
  int32_t first = 0;
  for (Oracle* oracle : (of_schedules ? by_horizon_ : by_step_).members) {
    const int32_t end = first + static_cast<int32_t>(oracle->constraints().size());
    std::vector<Question> asked;
    std::vector<size_t> starts{0};
    std::vector<int32_t> constraints;
    std::vector<size_t> destinations;
    for (size_t i = 0; i < questions.size(); ++i) {
      for (size_t at = selection.starts[i]; at < selection.starts[i + 1]; ++at) {
        if (selection.constraints[at] >= first && selection.constraints[at] < end) {
          constraints.push_back(selection.constraints[at] - first);
          destinations.push_back(at);
        }
      }
      if (constraints.size() > starts.back()) {
        asked.push_back(questions[i]);
        starts.push_back(constraints.size());
      }
    }
    const auto own = gradients_of(*oracle, features_, asked, {starts.data(), constraints.data()});
    for (size_t row = 0; row < destinations.size(); ++row) {
      std::copy_n(own.data() + row * width, width, rows.data() + destinations[row] * width);
    }
    first = end;
  }
  return rows;
}

std::vector<std::string> OracleSet::obstacles() const {
  std::vector<std::string> found;
  for (const auto& oracle : oracles_) {
    if (oracle->is_generated()) {
      continue;  // an obstacle under a forecast error proves nothing about the user's case
    }
    const Instance& instance = oracle->instance();
    const char* lines = nullptr;
    if (const auto* extension =
            instance.library().extension<gb_obstacles_extension>(GB_EXTENSION_OBSTACLES)) {
      instance.call(extension->obstacles, &lines);
    }
    for (std::string& line : split(lines != nullptr ? lines : "", '\n')) {
      found.push_back(std::move(line));
    }
  }
  return found;
}

}  // namespace gridbrace
