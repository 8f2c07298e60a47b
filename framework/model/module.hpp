/// The interface of a module, which holds all code of a kind of unit or of a rule for a whole case.
/// The reader, the model, the audit and the rolling horizon ask every module in turn, and a module
/// overrides only what it has. See "Kinds of unit" in docs/architecture.md.
#pragma once

#include <optional>

#include "model/handover.hpp"
#include "model/linear_audit.hpp"
#include "model/scheduling_model.hpp"

namespace gridbrace {

struct CaseContext;
struct Node;
struct Section;

/// A column of a point, as schedule.csv has it.
struct ScheduleColumn {
  enum class Use {
    on_off,
    power,
    optional_power,  ///< 0 if a file lacks it
    derived          ///< written, but never read
  };

  std::string name;
  size_t column;
  Use use;
};

/// A feature of one step. Its name gets the step appended.
struct StepFeature {
  size_t column;
  std::string name;
  int32_t role;
  size_t asset;
  double lower;
  double upper;
};

/// How a column of a point enters the power balance and the reserve in one step.
struct Feed {
  int bus;
  size_t column;
  double mw_per_unit;  ///< positive if the unit feeds power in
  double min_mw;       ///< the range of that power, even if all requirements on the unit are lifted
  double max_mw;
  bool is_reserve;  ///< its power counts in the reserve
  /// The unit's on/off column, if it has one. While that is 1, max_mw counts as capacity and
  /// reserve.
  std::optional<size_t> on_column = {};
  /// For a reserve unit that can feed in: a feature that is at least max(0, the column), such as a
  /// storage's discharge. The rounding cuts of the reserve need such a term.
  std::optional<size_t> output_column = {};
};

/// Something in a case that a plugin would miss unless it knows of it. See additions.h.
struct Addition {
  std::string name;              ///< as a plugin lists it
  std::string element;           ///< the first that has it: "flexible load EV1"
  bool concerns_oracles = true;  ///< besides learners and samplers
};

using CostVisitor = std::function<void(size_t step, double CostParts::*cause, double cost)>;

class Module {
 public:
  virtual ~Module() = default;

  // Reading a case. Both steps throw InputError.

  /// Its key at the top of a case file, with the keys of each entry there.
  [[nodiscard]] virtual const Section* section() const { return nullptr; }
  /// Called once the case has its network, grid and loads, and what earlier modules have read.
  /// Units that the case takes from its network file are already in the section of `root`.
  virtual void read(const Node& /*root*/, CaseContext& /*context*/, Case& /*grid_case*/) const {}
  /// Called once the case also has its outages and parts.
  virtual void link(const Node& /*root*/, CaseContext& /*context*/, Case& /*grid_case*/) const {}

  // Its columns of a point. The three that get a list append to it.

  virtual void list_columns(const Case& /*grid_case*/,
                            std::vector<ScheduleColumn>& /*columns*/) const {}
  /// `space` is still being built, here and in list_feeds: use only its case and column numbers.
  virtual void list_features(const Features& /*space*/, size_t /*step*/,
                             std::vector<StepFeature>& /*features*/) const {}
  virtual void list_feeds(const Features& /*space*/, size_t /*step*/,
                          std::vector<Feed>& /*feeds*/) const {}
  /// Removes the solver's rounding errors. A unit runs if its column is above `on_threshold`.
  virtual void round_point(const Case& /*grid_case*/, size_t /*step*/, double /*on_threshold*/,
                           std::span<double> /*point*/) const {}
  /// Fills in its columns that follow from the decisions.
  virtual void complete(const Case& /*grid_case*/, std::span<double> /*schedule*/) const {}
  [[nodiscard]] virtual std::vector<Addition> additions(const Case& /*grid_case*/) const {
    return {};
  }

  // The MILP and its audit, which must share no code, since each checks the other.

  /// Adds its columns with their costs, the expressions of its features, and its rows.
  virtual void add_rows(SchedulingModel& /*model*/, Formulation /*formulation*/) const {}
  /// Visits its costs that span steps. Those of a single point are in the SDK's point_cost.
  virtual void each_cost(const Case& /*grid_case*/, std::span<const double> /*schedule*/,
                         const CostVisitor& /*visit*/) const {}
  virtual void audit(LinearAudit& /*audit*/) const {}
  /// A noun phrase for one of its violations, "generator DG1 at 3 MW (max_mw is 2 MW)", or else "".
  [[nodiscard]] virtual std::string explain(const Case& /*grid_case*/,
                                            const LinearViolation& /*violation*/) const {
    return {};
  }
  /// Appends its totals of a completed schedule.
  virtual void list_totals(const Case& /*grid_case*/, std::span<const double> /*schedule*/,
                           std::vector<Total>& /*totals*/) const {}

  // Rolling horizons.

  /// Cuts its series in `part`, which starts as a copy of `whole`.
  virtual void slice(const Case& /*whole*/, StepRange /*range*/, Case& /*part*/) const {}
  /// Gives a slice the state that the past has left, and the conditions at its end.
  virtual void inherit(const Handover& /*handover*/, Case& /*window*/) const {}
  /// The conditions at the end of a window that is not the last.
  [[nodiscard]] virtual std::vector<EndCondition> end_conditions(
      const Handover& /*handover*/) const {
    return {};
  }
};

/// All modules, in the order of their columns and rows. equipment/modules.cpp lists them.
[[nodiscard]] std::span<const Module* const> modules();

/// The columns of schedule.csv that hold a point, in the file's order.
[[nodiscard]] std::vector<ScheduleColumn> schedule_columns(const Case& grid_case);
[[nodiscard]] std::vector<Feed> feeds_of(const Features& space, size_t step);
[[nodiscard]] std::vector<Addition> additions_of(const Case& grid_case);

/// The value of this type that a module keeps in a case; a default one if it has set none.
template <class Data>
[[nodiscard]] const Data& host_data(const Case& grid_case) {
  for (const std::any& held : grid_case.host_data) {
    if (const Data* data = std::any_cast<Data>(&held)) {
      return *data;
    }
  }
  static const Data none{};
  return none;
}

template <class Data>
[[nodiscard]] Data& mutable_host_data(Case& grid_case) {
  for (std::any& held : grid_case.host_data) {
    if (Data* data = std::any_cast<Data>(&held)) {
      return *data;
    }
  }
  return grid_case.host_data.emplace_back().emplace<Data>();
}

}  // namespace gridbrace
