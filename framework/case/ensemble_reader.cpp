#include "case/ensemble_reader.hpp"

#include <fmt/core.h>
#include <gridbrace/plugin.h>

#include <cmath>
#include <map>
#include <set>

#include "case/series_reader.hpp"
#include "series/cell_number.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// One half of the members guides the search and the other checks it. Each needs enough of them to
/// estimate a variance.
constexpr size_t min_members = 10;

/// A column of values, and the sources that it is for.
struct EnsembleColumn {
  size_t index;
  bool is_factor;  ///< else it holds the MW of all its sources together
  std::vector<size_t> sources;
};

class EnsembleReader {
 public:
  EnsembleReader(const CsvTable& table, const Case& grid_case, const Horizon& horizon)
      : table_(table),
        case_(grid_case),
        horizon_(horizon),
        sources_(error_sources(grid_case)),
        member_column_(table.column("member", table.header())) {}

  std::vector<Realisation> read() {
    for (size_t row = 0; row < table_.rows(); ++row) {
      table_.check_width(row);
    }
    const std::vector<int64_t> steps = steps_of_rows();
    const std::vector<EnsembleColumn> columns = value_columns();
    const std::vector<std::vector<size_t>> rows = rows_by_member(steps);
    std::vector<Realisation> members(rows.size(), as_forecast(sources_));
    for (const EnsembleColumn& column : columns) {
      const NumberColumn numbers(table_, column.index);
      for (size_t member = 0; member < members.size(); ++member) {
        for (size_t step = 0; const size_t row : rows[member]) {
          fill_in(column, {row, step++, numbers.at(row)}, members[member]);
        }
      }
    }
    if (clipped_ > 0) {
      warn(table_.where(first_clipped_row_),
           fmt::format("{} values, from this one on, exceed what their plant can give by its "
                       "rating and availability, and are cut to that",
                       clipped_));
    }
    return members;
  }

 private:
  struct Cell {
    size_t row;
    size_t step;
    double value;
  };

  static void warn(const Location& where, std::string_view what) {
    log(LogLevel::warning, fmt::format("{}: {}.", where.text(), what));
  }

  /// Each row's step, which may lie outside the horizon. A `step` column counts from 0 or 1.
  [[nodiscard]] std::vector<int64_t> steps_of_rows() const {
    const std::optional<size_t> column = table_.find("step");
    if (!column) {
      return steps_by_time();
    }
    const NumberColumn numbers(table_, *column);
    std::vector<int64_t> steps;
    for (size_t row = 0; row < table_.rows(); ++row) {
      const double step = numbers.at(row);
      if (step != std::floor(step) || step < 0 || step > input_limits::steps) {
        throw table_.fault(row, *column, fmt::format("{} is not the number of a step.", step),
                           "Count the steps from 0 or from 1.");
      }
      steps.push_back(static_cast<int64_t>(step));
    }
    if (std::ranges::count(steps, 0) == 0) {
      std::ranges::for_each(steps, [](int64_t& step) { --step; });
    }
    return steps;
  }

  [[nodiscard]] std::vector<int64_t> steps_by_time() const {
    const std::optional<size_t> column = table_.find("time");
    if (!column || !horizon_.start_utc_s) {
      throw InputError(table_.header(),
                       column ? "the ensemble gives times, but the horizon has no \"start\"."
                              : "the ensemble has no column \"step\" or \"time\".",
                       "Give each row its \"step\", or its \"time\" and the horizon a \"start\".");
    }
    std::vector<int64_t> steps;
    for (size_t row = 0; row < table_.rows(); ++row) {
      const Node time{.type = Node::Type::scalar,
                      .scalar = std::string(table_.cell(row, *column)),
                      .where = table_.where(row)};
      const int64_t seconds = read_moment(time, horizon_.zone) - *horizon_.start_utc_s;
      if (seconds % horizon_.step_s != 0) {
        throw table_.fault(row, *column,
                           fmt::format("no step starts at {}.", in_quotes(time.scalar)),
                           "Give each member one row per step, at the step's start.");
      }
      steps.push_back(seconds / horizon_.step_s);
    }
    return steps;
  }

  /// The row of each member and step.
  [[nodiscard]] std::vector<std::vector<size_t>> rows_by_member(
      const std::vector<int64_t>& steps) const {
    std::map<std::string_view, size_t> numbers;
    std::vector<size_t> first_rows;
    std::vector<std::map<int64_t, size_t>> rows;
    size_t outside = 0;
    for (size_t row = 0; row < table_.rows(); ++row) {
      const std::string_view name = table_.cell(row, member_column_);
      if (name.empty()) {
        throw table_.fault(row, member_column_, "the row names no member.",
                           "Write the member's name or number in each of its rows.");
      }
      const size_t member = numbers.emplace(name, numbers.size()).first->second;
      if (member == rows.size()) {
        rows.emplace_back();
        first_rows.push_back(row);
      }
      if (steps[row] < 0 || steps[row] >= case_.steps) {
        ++outside;
      } else if (const auto [earlier, is_new] = rows[member].emplace(steps[row], row); !is_new) {
        throw InputError(table_.where(row),
                         fmt::format("member {} has this step in line {} too.", in_quotes(name),
                                     table_.where(earlier->second).line),
                         "Give each member one row per step.");
      }
    }
    check_member_count(rows.size());
    std::vector<std::vector<size_t>> complete;
    for (size_t member = 0; member < rows.size(); ++member) {
      complete.push_back(in_order(rows[member], first_rows[member]));
    }
    if (outside > 0) {
      warn(table_.header(),
           fmt::format("{} rows lie outside the horizon, and are not used", outside));
    }
    return complete;
  }

  [[nodiscard]] std::vector<size_t> in_order(const std::map<int64_t, size_t>& row_of_step,
                                             size_t first_row) const {
    std::vector<size_t> rows;
    for (int step = 0; step < case_.steps; ++step) {
      const auto found = row_of_step.find(step);
      if (found == row_of_step.end()) {
        throw InputError(
            table_.where(first_row),
            fmt::format("member {} has no row for step {} of 0 to {}.",
                        in_quotes(table_.cell(first_row, member_column_)), step, case_.steps - 1),
            "Give each member one row per step of the horizon.");
      }
      rows.push_back(found->second);
    }
    return rows;
  }

  void check_member_count(size_t members) const {
    if (members < min_members) {
      throw InputError(
          table_.header(),
          fmt::format("the ensemble has {} members, but needs at least {}.", members, min_members),
          "Add members, or state so few as \"deviations\".");
    }
    if (members * case_.steps * sources_.size() > input_limits::ensemble_values) {
      throw InputError(
          table_.header(),
          fmt::format("{} members, times {} steps and {} loads and renewables, exceed the limit "
                      "of {}.",
                      members, case_.steps, sources_.size(), input_limits::ensemble_values),
          "Use fewer members, or a shorter horizon.");
    }
  }

  /// The column of one of two names, of which the file may have only one.
  [[nodiscard]] std::optional<EnsembleColumn> find_either(const std::string& stem) const {
    const std::optional<size_t> power = table_.find(stem + "mw");
    const std::optional<size_t> factor = table_.find(stem + "factor");
    if (power && factor) {
      throw InputError(
          table_.header(),
          fmt::format("the columns {} and {} state the same forecast.",
                      in_quotes(table_.names()[*power]), in_quotes(table_.names()[*factor])),
          "Remove one of the two.");
    }
    if (!power && !factor) {
      return std::nullopt;
    }
    return EnsembleColumn{power ? *power : *factor, !power, {}};
  }

  [[nodiscard]] std::vector<EnsembleColumn> value_columns() const {
    std::vector<EnsembleColumn> columns;
    std::optional<EnsembleColumn> other_loads = find_either("load_");
    std::optional<EnsembleColumn> other_renewables = find_either("renewables_");
    for (size_t source = 0; source < sources_.size(); ++source) {
      std::optional<EnsembleColumn> own = find_either(sources_[source].name + ".");
      auto& others = sources_[source].is_load ? other_loads : other_renewables;
      if (own) {
        own->sources = {source};
        columns.push_back(std::move(*own));
      } else if (others) {
        others->sources.push_back(source);
      }
    }
    for (const auto& others : {other_loads, other_renewables}) {
      if (others && !others->sources.empty()) {
        columns.push_back(*others);
      }
    }
    check_all_used(columns);
    return columns;
  }

  [[nodiscard]] bool holds_numbers(size_t column) const {
    for (size_t row = 0; row < table_.rows(); ++row) {
      if (read_cell_number(table_.cell(row, column)).is_number()) {
        return true;
      }
    }
    return false;
  }

  /// Refuses a column of numbers that is not used. A mistyped name would leave its forecast without
  /// error, and so overstate the share that survives.
  void check_all_used(const std::vector<EnsembleColumn>& columns) const {
    std::set<std::optional<size_t>> used{member_column_, table_.find("step"), table_.find("time")};
    for (const EnsembleColumn& column : columns) {
      if (!used.insert(column.index).second) {
        throw InputError(table_.header(),
                         fmt::format("column {} fits two loads or renewables.",
                                     in_quotes(table_.names()[column.index])),
                         "Give them different names in the case.");
      }
    }
    for (size_t column = 0; column < table_.names().size(); ++column) {
      const std::string& name = table_.names()[column];
      if (name.empty() || used.contains(column)) {
        continue;
      }
      if (!holds_numbers(column)) {
        warn(table_.header(),
             fmt::format("column {} holds no numbers, and is ignored", in_quotes(name)));
        continue;
      }
      const std::vector<std::string> names = unused_names(columns);
      throw InputError(
          table_.header(),
          fmt::format("column {} is for no load or renewable of the case.", in_quotes(name)),
          names.empty() ? "Each has its column already, so remove this one."
                        : suggest(name, names));
    }
    if (columns.empty()) {
      throw InputError(table_.header(), "the ensemble has no column of forecasts.",
                       "Add one such as \"load_mw\", \"renewables_factor\" or \"NAME.mw\".");
    }
  }

  [[nodiscard]] std::vector<std::string> unused_names(
      const std::vector<EnsembleColumn>& columns) const {
    std::vector<bool> is_stated(sources_.size());
    for (const EnsembleColumn& column : columns) {
      is_stated[column.sources.front()] = column.sources.size() == 1;
    }
    std::vector<std::string> names;
    std::set<std::string> listed;
    for (size_t source = 0; source < sources_.size(); ++source) {
      const std::string kind = sources_[source].is_load ? "load_" : "renewables_";
      for (const std::string& name : {kind + "mw", kind + "factor", sources_[source].name + ".mw",
                                      sources_[source].name + ".factor"}) {
        if (!is_stated[source] && listed.insert(name).second) {
          names.push_back(name);
        }
      }
    }
    return names;
  }

  [[nodiscard]] double max_mw(size_t source, size_t step) const {
    return max_output_mw(case_.renewables[source + case_.renewables.size() - sources_.size()],
                         step);
  }

  [[nodiscard]] InputError refusal(const EnsembleColumn& column, const Cell& cell,
                                   std::string_view why, std::string_view remedy) const {
    return table_.fault(cell.row, column.index,
                        fmt::format("column {} holds {}, {}.",
                                    in_quotes(table_.names()[column.index]), cell.value, why),
                        remedy);
  }

  /// A sum is shared among its sources in proportion to their forecasts or, if plants have none, to
  /// their ratings.
  void fill_in(const EnsembleColumn& column, const Cell& cell, Realisation& member) {
    const bool is_load = sources_[column.sources.front()].is_load;
    double forecast_mw = 0;
    double rated_mw = 0;
    for (const size_t source : column.sources) {
      forecast_mw += sources_[source].forecast_mw[cell.step];
      rated_mw += is_load ? 0 : max_mw(source, cell.step);
    }
    const bool has_no_base = !column.is_factor && forecast_mw == 0;
    if (has_no_base && is_load && cell.value != 0) {
      throw refusal(column, cell, "but the case's load is 0 there, so its Q is unknown",
                    "Give the load a forecast above 0 in that step.");
    }
    const double factor = column.is_factor ? cell.value
                          : has_no_base    ? 1
                                           : cell.value / forecast_mw;
    if (factor < 0 || (has_no_base && cell.value < 0)) {
      throw refusal(column, cell, "which turns the sign of the forecast",
                    "Give what loads draw and what plants feed in as positive values.");
    }
    if (std::max(factor, std::abs(cell.value)) > input_limits::magnitude) {
      throw refusal(column, cell, "which is far beyond the forecast", "Give powers in MW.");
    }
    for (const size_t source : column.sources) {
      double& value = member.values[source][cell.step];
      value = has_no_base && rated_mw > 0 ? cell.value * max_mw(source, cell.step) / rated_mw
              : has_no_base && !is_load   ? cell.value
                                          : value * factor;
      if (!is_load && std::abs(value) > max_mw(source, cell.step) + GB_TOLERANCE) {
        value = std::copysign(max_mw(source, cell.step), value);
        first_clipped_row_ = std::min(first_clipped_row_, cell.row);
        ++clipped_;
      }
    }
  }

  const CsvTable& table_;
  const Case& case_;
  const Horizon& horizon_;
  std::vector<ErrorSource> sources_;
  size_t member_column_;
  size_t clipped_ = 0;
  size_t first_clipped_row_ = SIZE_MAX;
};

}  // namespace

std::vector<Realisation> parse_ensemble(std::string text, const std::string& file,
                                        const Case& grid_case, const Horizon& horizon) {
  const CsvTable table(std::move(text), file, "member");
  return EnsembleReader(table, grid_case, horizon).read();
}

}  // namespace gridbrace
