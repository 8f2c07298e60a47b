/// Constraint values in the user's units and names: "transformer T1 at 327% of its rating".
#pragma once

#include <map>
#include <optional>
#include <set>

#include "model/linear_audit.hpp"
#include "oracle/oracle_set.hpp"

namespace gridbrace {

/// What a constraint's element stands for in the case.
struct Element {
  enum class Kind { bus, branch, generator, storage, renewable, injection, connection };

  Kind kind;
  size_t index;  ///< among those of its kind
};

/// The buses of an element: one, or the from and to bus of a branch.
[[nodiscard]] std::vector<int> buses_of(const Case& grid_case, Element element);

/// Whether this kind of constraint in docs/power-flow.md has the value loading - 1.
[[nodiscard]] bool is_rating_kind(std::string_view kind);

/// Each finding is a noun phrase, without time or scenario.
class Wording {
 public:
  /// The case must outlive this. An oracle that tells the grid's state is taken to scale the kinds
  /// of docs/power-flow.md as that page says. All other constraints get a general wording.
  Wording(const Case& grid_case, const OracleSet& oracles);

  /// Whether the constraint's oracle tells the grid's state, so that its value has a known unit.
  [[nodiscard]] bool knows_scale(const gb_constraint& constraint) const {
    return !of_other_oracles_.contains({constraint.kind, constraint.element});
  }
  /// Whether a value says that a bus or a flexible load has no supply. An oracle has only the value
  /// to say so: docs/power-flow.md gives a dead bus a voltage of 0.
  [[nodiscard]] bool is_loss_of_supply(const gb_constraint& constraint, double value) const;
  /// For the value g of an oracle's constraint, whether it holds or not.
  [[nodiscard]] std::string finding(const gb_constraint& constraint, double value) const;
  [[nodiscard]] std::string finding(const LinearViolation& violation) const;
  /// A finding with its time and scenario, either of which may be missing.
  [[nodiscard]] std::string text(std::string finding, int step, std::string_view scenario) const;

  /// For "bus 18", "line 2-3" or the name of a unit or a connection.
  [[nodiscard]] std::optional<Element> locate(std::string_view kind,
                                              std::string_view element) const;
  /// "bus 18 (Mill Lane)", "transformer T1" or "generator DG1".
  [[nodiscard]] const std::string& in_words(Element element) const;

 private:
  // These give "" for a kind that they do not know.
  [[nodiscard]] std::string voltage_finding(std::string_view kind, size_t bus, double value) const;
  [[nodiscard]] std::string element_finding(std::string_view kind, Element element,
                                            double value) const;
  [[nodiscard]] std::string part_finding(std::string_view kind, std::string_view part,
                                         double value) const;
  [[nodiscard]] std::string balance_finding(const LinearViolation& violation) const;
  /// With the file's name for the bus in "island of bus 3".
  [[nodiscard]] std::string part_in_words(std::string_view part) const;

  const Case& case_;
  std::vector<Connection> connections_;
  /// A unit may be called "bus 3" too, so the network's names are kept apart.
  std::map<std::string, Element, std::less<>> network_elements_;
  std::map<std::string, Element, std::less<>> units_;
  mutable std::map<std::pair<Element::Kind, size_t>, std::string> words_;
  std::set<std::pair<std::string, std::string>> of_other_oracles_;  ///< kinds and elements
};

}  // namespace gridbrace
