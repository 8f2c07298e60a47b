/// The checks of an oracle. Each changes one thing that must not matter, and compares the values.
#include <fmt/core.h>

#include <cmath>
#include <mutex>
#include <random>
#include <thread>
#include <utility>

#include "conformance/oracle_fixture.hpp"
#include "model/schedule.hpp"

namespace gridbrace::conformance {
namespace {

/// The two steps of the finite differences, as shares of a column's range.
constexpr double coarse_step = 1e-3;
constexpr double fine_step = 1e-5;
/// A slope may be off by this share of itself, plus this much over a column's whole range.
constexpr double relative_slope_tolerance = 0.01;
constexpr double value_tolerance = 1e-5;
/// Of a wider point, about this many columns are drawn for the check of gradients.
constexpr size_t max_compared_columns = 300;
/// How long, and with batches of at least how many points, the threads try to cause a race.
constexpr double race_seconds = 0.5;
constexpr size_t min_race_batch = 24;

class OracleChecks : OracleFixture {
 public:
  OracleChecks(Host& host, const Oracle& oracle) : OracleFixture(host, oracle) {}

  void run(const std::function<std::string()>& relaxation) {
    const auto passes = [this](const char* name, std::string (OracleChecks::*method)()) {
      return check(name, [&] { return (this->*method)(); });
    };
    // Every later comparison would fail for the same reason as one of these.
    if (passes("describe", &OracleChecks::describe) && passes("sizes", &OracleChecks::sizes) &&
        passes("finite values", &OracleChecks::finite_values) &&
        passes("repeatability", &OracleChecks::repeatability) &&
        passes("step independence", &OracleChecks::step_independence) &&
        passes("batches", &OracleChecks::batches)) {
      passes("reads_column", &OracleChecks::reads_column);
      passes("gradients", &OracleChecks::gradients);
      check("relaxation", relaxation);
      passes("other extensions", &OracleChecks::other_extensions);
      passes("thread safety", &OracleChecks::thread_safety);
    }
  }

 private:
  static constexpr const char* point_alone =
      "A value may depend on its point alone: keep no state, such as a warm start, between points.";

  std::string describe() {
    constexpr uint32_t known =
        GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE | GB_ORACLE_GRADIENTS;
    if ((oracle_.info().flags & ~known) != 0) {
      throw Fault(fmt::format("the flags are {:#x}.\nUse only the GB_ORACLE_* values.",
                              oracle_.info().flags));
    }
    if (constraint_count() == 0) {
      throw Fault(
          "there is no constraint, so nothing can be checked.\nName a --case that has one.");
    }
    return fmt::format("constraints per {}: {}", oracle_.takes_steps() ? "step" : "schedule",
                       constraint_count());
  }

  std::string sizes() {
    first_ = evaluate(points_);
    return "every value is written, and nothing else";
  }

  std::string finite_values() {
    size_t rejected = 0;
    for (size_t i = 0; i < points_.size(); ++i) {
      for (size_t k = 0; k < constraint_count(); ++k) {
        if (!std::isfinite(first_[i][k])) {
          throw Fault(fmt::format(
              "{} is {}{}.\nWhere there is no answer, give a finite violation such as 1.",
              name_of(k, points_[i]), std::isnan(first_[i][k]) ? "NaN" : "infinite",
              i < steps_ ? " when no generator runs" : ""));
        }
      }
      rejected += std::ranges::max(first_[i]) > GB_TOLERANCE ? 1 : 0;
    }
    return fmt::format("on {} points, of which it rejects {}", points_.size(), rejected);
  }

  std::string repeatability() {
    const std::string remedy =
        fmt::format("{}{}", point_alone,
                    oracle_.takes_steps() ? "\nIf a step needs the one before, step independence "
                                            "is a false claim: drop that flag."
                                          : "");
    const auto compare = [&](const Rows& rows, const char* when) {
      for (size_t i = 0; i < rows.size(); ++i) {
        demand_same(i, rows[i], "results vary between calls", when, remedy);
      }
    };
    compare(evaluate(points_), "when the call was repeated");
    const ActivityScope scope("create, describe or evaluate of a second instance");
    std::optional<Oracle> second(std::in_place, host_, oracle_.instance().choice());
    if (second->constraints().size() != constraint_count()) {
      throw Fault("results vary between instances: a second one has other constraints.");
    }
    compare(call_evaluate(second->instance(), points_), "on a second instance");
    const ActivityScope destroying("destroy");
    second.reset();
    return "a second call and a second instance agree";
  }

  /// Keeps every other step in its place in the batch, and gives it new neighbours.
  std::string step_independence() {
    if (!oracle_.takes_steps()) {
      throw Skip("not claimed");
    }
    for (const size_t kept : {0, 1}) {
      PointList mixed = points_;
      for (size_t i = 1 - kept; i < mixed.size(); i += 2) {
        mixed[i] = points_[(i + steps_) % points_.size()];
      }
      const Rows rows = evaluate(mixed);
      for (size_t i = kept; i < rows.size(); i += 2) {
        demand_same(i, rows[i], "false claim of step independence", "beside other steps",
                    "Drop GB_ORACLE_STEPS_INDEPENDENT to get whole schedules, or keep no state "
                    "between steps.");
      }
    }
    return "a step's values ignore the other steps";
  }

  std::string batches() {
    constexpr const char* fault = "results vary between batches";
    const Rows reversed = evaluate(PointList(points_.rbegin(), points_.rend()));
    for (size_t i = 0; i < points_.size(); ++i) {
      demand_same(i, reversed[points_.size() - 1 - i], fault, "in reverse order", point_alone);
    }
    for (size_t i = 0; i < points_.size(); i += 1 + points_.size() / 8) {
      demand_same(i, evaluate({&points_[i], 1}).front(), fault, "on its own", point_alone);
      demand_same(i, evaluate({&points_[i], 1}, 0.75).front(), "wrong size",
                  "with other numbers in the memory around the batch",
                  "Read no more than count rows of width values.");
    }
    return "order and size do not matter";
  }

  std::string reads_column() {
    const size_t width = host_.layout().width;
    size_t unread = 0;
    for (size_t column = 0; column < width; ++column) {
      if (oracle_.reads(column)) {
        continue;
      }
      ++unread;
      PointList changed = points_;
      for (Point& point : changed) {
        for (size_t position = column; position < oracle_.width(); position += width) {
          const gb_feature& feature = feature_at(point, position);
          double& value = point.values[position];
          value = 2 * value < feature.lower + feature.upper ? feature.upper : feature.lower;
        }
      }
      const std::string name = host_.features().all()[column].name;
      const Rows rows = evaluate(changed);
      for (size_t i = 0; i < rows.size(); ++i) {
        demand_same(i, rows[i], "false claim in reads_column",
                    fmt::format("after a change of {}", name.substr(0, name.rfind('['))),
                    fmt::format("Set reads_column[{}] to 1, or the cache will give wrong answers.",
                                column));
      }
    }
    if (unread == 0) {
      throw Skip("all columns are declared as read");
    }
    return fmt::format("the {} unread columns do not matter", unread);
  }

  /// Whether the host holds this column still: an on column, or an idle generator's power.
  [[nodiscard]] bool is_fixed(const Point& point, size_t position) const {
    const gb_feature& feature = feature_at(point, position);
    const size_t start = position - position % host_.layout().width;
    return feature.role == GB_GENERATOR_ON ||
           (feature.role == GB_GENERATOR_MW &&
            point.values[start + Layout::generator_on(feature.asset)] < 0.5);
  }

  /// Where load may be shed, a constraint's true margin is that at the amount which suits it best.
  /// If it holds, an oracle may extrapolate to that amount and give the tangent at the amount that
  /// it solved. That is a valid cut, but not the derivative of the extrapolated value.
  [[nodiscard]] bool may_be_estimate(size_t index, int32_t constraint) const {
    const std::string scenario = fmt::format("/{}", oracle_.constraints()[constraint].scenario);
    return first_[index][constraint] <= GB_TOLERANCE &&
           std::ranges::any_of(host_.grid_case().outages, [&](const Outage& outage) {
             return outage.shedding && scenario.ends_with("/" + outage.name);
           });
  }

  struct DerivativeCounts {
    size_t agreed = 0;
    size_t estimated = 0;
  };

  /// Compares the slopes along one column with finite differences. At a kink any slope between the
  /// two sides is right. The coarse step gets round noise, and the fine one round curvature.
  void compare_derivatives(size_t index, size_t position, const double* rows,
                           DerivativeCounts& counts) const {
    const Point& point = points_[index];
    const gb_feature& feature = feature_at(point, position);
    const double range = feature.upper - feature.lower;
    const std::vector<double> changes{coarse_step * range, -coarse_step * range, fine_step * range,
                                      -fine_step * range};
    PointList perturbed(changes.size(), point);
    for (size_t n = 0; n < changes.size(); ++n) {
      perturbed[n].values[position] += changes[n];
      complete_point(host_.grid_case(), feature.step,
                     host_.layout().step(perturbed[n].values, position / host_.layout().width));
    }
    const Rows values = evaluate(perturbed);
    for (const int32_t k : selected_for(index)) {
      const std::span row(std::exchange(rows, rows + oracle_.width()), oracle_.width());
      if (std::ranges::all_of(row, [](double slope) { return std::isnan(slope); })) {
        continue;
      }
      double claimed = 0;
      for (size_t j = 0; j < row.size(); ++j) {
        claimed += row[j] * (perturbed[0].values[j] - point.values[j]) / changes[0];
      }
      const auto slope = [&](size_t n) { return (values[n][k] - first_[index][k]) / changes[n]; };
      const auto lies_between = [&](double a, double b) {
        const double allowed =
            relative_slope_tolerance * std::abs(claimed) + value_tolerance / range;
        return claimed >= std::min(a, b) - allowed && claimed <= std::max(a, b) + allowed;
      };
      const bool agrees = lies_between(slope(0), slope(1)) || lies_between(slope(2), slope(3));
      if (!std::isfinite(claimed) || !(agrees || may_be_estimate(index, k))) {
        throw Fault(fmt::format(
            "wrong gradient: {} is said to change by {:.6g} per unit of {}, but changes by {:.6g}."
            "\nBoth figures include the grid power's response. Mend the row, or fill all of it "
            "with NaN.",
            name_of(k, point), claimed, feature.name, (slope(0) + slope(1)) / 2));
      }
      ++(agrees ? counts.agreed : counts.estimated);
    }
  }

  void demand_zero_derivatives(size_t index, size_t position, const double* rows) const {
    for (const int32_t k : selected_for(index)) {
      if (const double slope = std::exchange(rows, rows + oracle_.width())[position];
          std::abs(slope) > 0) {
        throw Fault(fmt::format(
            "wrong gradient: {} has the slope {:.6g} in {}.\nWrite 0 in the on "
            "columns and for generators that are off.",
            name_of(k, points_[index]), slope, feature_at(points_[index], position).name));
      }
    }
  }

  std::string gradients() {
    if (!oracle_.has_gradients()) {
      throw Skip("not claimed, so the host takes finite differences");
    }
    std::vector<size_t> indices;
    for (size_t i = 0; i < points_.size(); i += 1 + points_.size() / 12) {
      indices.push_back(i);
    }
    const ActivityScope scope("gradients");
    const std::vector<double> all_rows = call_gradients(indices);
    const double* rows = all_rows.data();
    std::mt19937 random(1);
    DerivativeCounts counts;
    for (const size_t index : indices) {
      for (size_t position = 0; position < oracle_.width(); ++position) {
        const gb_feature& feature = feature_at(points_[index], position);
        if (is_fixed(points_[index], position)) {
          demand_zero_derivatives(index, position, rows);
        } else if (feature.role != GB_GRID_MW && feature.upper > feature.lower &&
                   random() % oracle_.width() < max_compared_columns) {
          compare_derivatives(index, position, rows, counts);
        }
      }
      rows += selected_for(index).size() * oracle_.width();
    }
    if (counts.agreed + counts.estimated == 0) {
      throw Skip("it gave no gradient at any of the points");
    }
    return fmt::format("{} slopes agree with finite differences{}", counts.agreed,
                       counts.estimated > 0
                           ? fmt::format("; {} of constraints that hold under shedding differ, as "
                                         "they may",
                                         counts.estimated)
                           : "");
  }

  std::string other_extensions() {
    const Instance& instance = oracle_.instance();
    const auto* obstacles =
        instance.library().extension<gb_obstacles_extension>(GB_EXTENSION_OBSTACLES);
    const auto* state =
        instance.library().extension<gb_grid_state_extension>(GB_EXTENSION_GRID_STATE);
    if (obstacles == nullptr && state == nullptr) {
      throw Skip("none offered");
    }
    const ActivityScope scope("obstacles or grid_state");
    if (const char* lines = nullptr; obstacles != nullptr) {
      instance.call(obstacles->obstacles, &lines);
    }
    if (const gb_table* table = nullptr; state != nullptr) {
      instance.call(state->grid_state, 0, points_[steps_].values.data(), &table);
      for (const char* name : {"deviation", "outage", "vm_pu", "df_hz"}) {
        if (gb_find(table, name) == nullptr) {
          throw Fault(fmt::format("grid_state gives no entry \"{}\".\nSee plugin.h.", name));
        }
      }
    }
    return "they answer";
  }

  /// A race shows only by chance, so the threads keep at it for a while.
  std::string thread_safety() {
    if ((oracle_.info().flags & GB_ORACLE_THREAD_SAFE) == 0) {
      throw Skip("not claimed");
    }
    constexpr const char* fault = "false claim of thread safety";
    constexpr const char* remedy =
        "Keep scratch data local to each call, or drop GB_ORACLE_THREAD_SAFE.";
    const ActivityScope scope(
        "calls on several threads at once: GB_ORACLE_THREAD_SAFE is a false claim");
    Rows slopes;
    for (size_t thread = 0; oracle_.has_gradients() && thread < schedule_count; ++thread) {
      slopes.push_back(call_gradients({thread * steps_}));
    }
    std::mutex failure_mutex;
    std::string failure;
    std::atomic<bool> failed = false;
    std::atomic<size_t> calls = 0;
    const Stopwatch watch;
    const auto work = [&](size_t thread) {
      const size_t first = thread * steps_;
      // Long batches keep the threads inside the plugin, where they can collide.
      PointList batch;
      do {
        std::copy_n(&points_[first], steps_, std::back_inserter(batch));
      } while (batch.size() < min_race_batch && !is_slow());
      try {
        for (size_t round = 0; !failed && (round < 2 || watch.seconds() < race_seconds);
             ++round, ++calls) {
          const Rows rows = call_evaluate(oracle_.instance(), batch);
          for (size_t i = 0; i < rows.size(); ++i) {
            demand_same(first + i % steps_, rows[i], fault, "while other threads called", remedy);
          }
          if (!slopes.empty() &&
              !std::ranges::equal(slopes[thread], call_gradients({first}), same)) {
            throw Fault(
                fmt::format("{}: gradients change when threads overlap.\n{}", fault, remedy));
          }
        }
      } catch (const std::exception& problem) {
        const std::lock_guard lock(failure_mutex);
        failure = problem.what();
        failed = true;
      }
    };
    std::vector<std::jthread> threads;
    for (size_t thread = 0; thread < schedule_count; ++thread) {
      threads.emplace_back(work, thread);
    }
    threads.clear();
    if (failed) {
      throw Fault(failure);
    }
    return fmt::format("{} calls on {} threads agree", calls.load(), schedule_count);
  }
};

}  // namespace

void check_oracle(Host& host, const PluginChoice& choice, const PluginChoice& backend) {
  with_created<Oracle>(host, choice, "create or describe", [&](Oracle& oracle) {
    OracleChecks(host, oracle).run([&] { return check_relaxation(host, oracle, backend); });
  });
}

}  // namespace gridbrace::conformance
