/// Changes to a case: how to make them in memory, and how to tell them to a user.
#pragma once

#include <functional>
#include <gridbrace/case.hpp>

namespace gridbrace::remedy {

struct Lever;

/// One use of a lever.
struct Change {
  const Lever* lever = nullptr;
  double size = 0;              ///< what it adds, in the lever's unit; 0 for a switch
  int bus = -1;                 ///< of an added generator
  std::vector<int> steps = {};  ///< in which an outage is given up, rising

  auto operator<=>(const Change&) const = default;
};

/// Changes that are made together.
using Plan = std::vector<Change>;

/// Items with the same words around them are listed together: "allow curtailing ", "plant PV1", "".
struct Phrase {
  std::string lead;
  std::string item;
  std::string tail;
  std::vector<std::string> set;  ///< PATH=VALUE, with the path starting inside the case
};

/// Something in a case that a remedy may change.
struct Lever {
  std::string kind;       ///< as result.json lists it
  double ample_size = 0;  ///< more would not help, or would be absurd; 0 for a switch
  double base = 0;        ///< the size is rounded so that this plus the size is a short number
  std::function<void(const Change&, Case&)> apply;
  /// Gets the case with the whole plan applied, since several levers may write one key.
  std::function<Phrase(const Change&, const Case& changed)> describe;
  std::vector<int> steps = {};  ///< all in which its outage could be given up
};

/// What reading the case with the plan's settings would give, without reading any file.
[[nodiscard]] Case changed_case(const Case& original, const Plan& plan);

/// With the size rounded up to a few digits.
[[nodiscard]] Change rounded_up(Change change);
/// With every size times `factor`, but at most ample.
[[nodiscard]] Plan scaled(Plan plan, double factor);

/// The places of its added generators, the largest first.
[[nodiscard]] std::vector<size_t> generators_of(const Plan& plan);
/// The sum of their sizes.
[[nodiscard]] double added_mw(const Plan& plan);
/// As `scaled`, for those alone.
[[nodiscard]] Plan with_generators_scaled(Plan plan, double factor);

struct Description {
  std::string text;              ///< one sentence
  std::vector<std::string> set;  ///< case.PATH=VALUE
  std::vector<std::string> kinds;
};

[[nodiscard]] Description describe(const Case& original, const Plan& plan);

/// "a, b and c". A long list ends in a count of the rest.
[[nodiscard]] std::string list_in_words(const std::vector<std::string>& items);

}  // namespace gridbrace::remedy
