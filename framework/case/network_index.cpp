#include "case/network_index.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <gridbrace/naming.hpp>

#include "network/network_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// It compares names, since other switches may have merged either end with further buses.
bool is_switch_between(const Branch& branch, int64_t bus, int64_t other) {
  const std::string name = branch.name.substr(0, branch.name.find('#'));
  return name == fmt::format("switch {}-{}", bus, other) ||
         name == fmt::format("switch {}-{}", other, bus);
}

/// "2-3", or with the file's name: 2-3 ("Cable 7").
std::string title_of(const Branch& branch) {
  return branch.label.empty() ? branch.name
                              : fmt::format("{} ({})", branch.name, in_quotes(branch.label));
}

}  // namespace

NetworkIndex::NetworkIndex(const Network& network, std::string file, Location named_at)
    : network_(network),
      file_(std::move(file)),
      named_at_(std::move(named_at)),
      busbar_of_(busbars_of(network)),
      branches_at_(network.buses.size()) {
  for (const BusLabel& label : network.labels) {
    bus_of_id_[label.id] = label.bus;
    if (!label.name.empty()) {
      ids_of_name_[label.name].push_back(label.id);
    }
  }
  for (size_t i = 0; i < network.branches.size(); ++i) {
    const Branch& branch = network.branches[i];
    branches_at_[busbar(branch.from)].push_back(static_cast<int>(i));
    if (!are_joined(branch.from, branch.to)) {
      branches_at_[busbar(branch.to)].push_back(static_cast<int>(i));
    }
  }
}

/// A number is the bus's number, even where the file names its buses by other numbers.
int64_t NetworkIndex::numbered_bus_id(const Node& number, const std::string& owner) const {
  const int64_t id = number.as_integer();
  const auto named = ids_of_name_.find(number.scalar);
  if (named == ids_of_name_.end() || named->second.front() == id) {
    return id;
  }
  const std::string other = fmt::format("the bus that {} names {} has the number {}", file_,
                                        in_quotes(number.scalar), named->second.front());
  if (!bus_of_id_.contains(id)) {
    throw InputError(
        number.where,
        fmt::format("{} names bus {}, which is read as a number, but {}.", owner, id, other),
        "Write that number: a name that looks like a number cannot be used.");
  }
  if (number.is_quoted) {
    log(LogLevel::warning, fmt::format("{}: {} is at the bus with the number {}, though {}. Write "
                                       "the number that you mean, without quotes.",
                                       number.where.text(), owner, id, other));
  }
  return id;
}

int64_t NetworkIndex::bus_id(const Node& written, const std::string& owner) const {
  const std::string name(trimmed(written.scalar));
  if (!written.is_scalar() || parse_number(name) ||
      (ids_of_name_.empty() && !name.empty() && !is_letter(name[0]))) {
    return numbered_bus_id(written, owner);
  }
  const auto found = ids_of_name_.find(name);
  if (found == ids_of_name_.end()) {
    std::vector<std::string> known;
    for (const BusLabel& label : network_.labels) {
      if (!label.name.empty()) {
        known.push_back(label.name);
      }
    }
    throw InputError(
        written.where,
        fmt::format("{} names the bus {}, but {} has no {}.", owner, in_quotes(name), file_,
                    known.empty() ? "names for its buses" : "bus of that name"),
        known.empty() || name.empty() ? "Give the bus's number." : suggest(name, known));
  }
  if (const std::vector<int>& ids = found->second; ids.size() > 1) {
    throw InputError(written.where,
                     fmt::format("{} names the bus {}, but {} has {} buses of that name.", owner,
                                 in_quotes(name), file_, ids.size()),
                     fmt::format("Give the number of one, such as {} or {}.", ids[0], ids[1]));
  }
  return found->second.front();
}

int NetworkIndex::bus(const Node& written, const std::string& owner) const {
  const int64_t id = bus_id(written, owner);
  const auto found = bus_of_id_.find(id);
  if (found != bus_of_id_.end() && found->second >= 0) {
    return found->second;
  }
  const auto [lowest, highest] =
      std::minmax_element(network_.labels.begin(), network_.labels.end(),
                          [](const BusLabel& a, const BusLabel& b) { return a.id < b.id; });
  const std::string fault = found != bus_of_id_.end() ? "has that bus out of service"
                            : id > lowest->id && id < highest->id
                                ? "has no bus of that number"
                                : fmt::format("has buses {} to {}", lowest->id, highest->id);
  throw InputError(written.where,
                   fmt::format("{} names bus {}, but {} {}.", owner, id, file_, fault),
                   fmt::format("Correct the bus, or point \"network\" ({}) at the right file.",
                               named_at_.text()));
}

int NetworkIndex::branch_by_name(const Node& name, const std::string& owner) const {
  const std::vector<Branch>& branches = network_.branches;
  std::vector<int> labelled;
  for (int index = 0; index < std::ssize(branches); ++index) {
    const Branch& branch = branches[index];
    // A bare number is more likely half of [from, to] than a name.
    if (!branch.label.empty() && (name.is_quoted || !parse_number(name.scalar)) &&
        name.scalar.ends_with(branch.label) &&
        (name.scalar == branch.label ||
         name.scalar == kind_in_words(branch.kind) + (" " + branch.label))) {
      labelled.push_back(index);
    }
  }
  if (const auto found = std::ranges::find(branches, name.scalar, &Branch::name);
      found != branches.end()) {
    if (!labelled.empty() && found->label != name.scalar &&
        branches[labelled[0]].label == name.scalar) {
      const Branch& other = branches[labelled[0]];
      log(LogLevel::warning,
          fmt::format("{}: {} names the branch between the buses {}, though {} gives that name to "
                      "the branch {}. For that one, write \"{} {}\".",
                      name.where.text(), owner, name.scalar, file_, other.name,
                      kind_in_words(other.kind), other.label));
    }
    return static_cast<int>(found - branches.begin());
  }
  if (labelled.size() == 1) {
    return labelled.front();
  }
  if (labelled.size() > 1) {
    throw InputError(name.where,
                     fmt::format("{} names {}, but {} has {} branches of that name.", owner,
                                 in_quotes(name.scalar), file_, labelled.size()),
                     fmt::format("Name each by its buses, such as \"{}\" or \"{}\".",
                                 branches[labelled[0]].name, branches[labelled[1]].name));
  }
  std::vector<std::string> known;
  for (const Branch& branch : branches) {
    // Messages say "line 3" for a line that the file calls "Line 3".
    if (!branch.label.empty() && name.scalar.starts_with(kind_in_words(branch.kind)) &&
        lower_case(name.scalar) == lower_case(branch.label) &&
        name.scalar == branch_in_words(network_, &branch - branches.data())) {
      return static_cast<int>(&branch - branches.data());
    }
    known.push_back(branch.label.empty() ? branch.name : branch.label);
  }
  throw InputError(name.where,
                   fmt::format("{} names the line {}, which is not in {}.", owner,
                               in_quotes(name.scalar), file_),
                   (parse_number(name.scalar) && !name.is_quoted) || known.empty()
                       ? "Give each line as a pair of buses: lines: [[2, 3]]. A name that looks "
                         "like a number needs quotes."
                       : suggest(name.scalar, known));
}

int NetworkIndex::far_end(const Branch& branch, int bus) const {
  return are_joined(branch.from, bus) ? branch.to : branch.from;
}

bool NetworkIndex::joins(int bus, int other) const {
  return std::ranges::any_of(branches_at_[busbar(bus)], [&](int index) {
    const Branch& branch = network_.branches[index];
    return branch.in_service && are_joined(far_end(branch, bus), other);
  });
}

/// A line that hangs from an open switch ends at a bus of its own, just short of the other.
std::optional<int> NetworkIndex::open_switch_between(int from, int to) const {
  for (const auto& [fixed, open] : {std::pair{from, to}, {to, from}}) {
    for (const int index : branches_at_[busbar(open)]) {
      const Branch& closing = network_.branches[index];
      const int loose = far_end(closing, open);
      if (!closing.in_service && closing.is_contact && network_.buses[loose].auxiliary &&
          joins(loose, fixed)) {
        return index;
      }
    }
  }
  return std::nullopt;
}

std::optional<int> NetworkIndex::open_switch_at_end_of(const Branch& line) const {
  for (const int end : {line.from, line.to}) {
    for (const int index : branches_at_[busbar(end)]) {
      const Branch& closing = network_.branches[index];
      if (network_.buses[end].auxiliary && closing.from == end && closing.is_contact &&
          !closing.in_service) {
        return index;
      }
    }
  }
  return std::nullopt;
}

int NetworkIndex::branch_by_ends(const Node& ends, const std::string& owner,
                                 bool in_service) const {
  const std::vector<Node>& items = ends.as_list();
  if (items.size() != 2 && items.size() != 3) {
    throw InputError(ends.where, fmt::format("{} has a line of {} numbers.", owner, items.size()),
                     "Write [from, to], or [from, to, 2] for the second of parallel lines.");
  }
  const int from = bus(items[0], owner);
  const int to = bus(items[1], owner);
  std::vector<int> parallel;
  std::vector<int> fitting;
  std::string neighbours;
  for (const int index : branches_at_[busbar(from)]) {
    const Branch& candidate = network_.branches[index];
    neighbours += (neighbours.empty() ? "" : ", ") + title_of(candidate);
    // A line may be named by any bus of its busbars, but a switch within one only by its own.
    if (are_joined(from, to)
            ? is_switch_between(candidate, bus_id(items[0], owner), bus_id(items[1], owner))
            : are_joined(far_end(candidate, from), to)) {
      parallel.push_back(index);
      if (candidate.in_service == in_service) {
        fitting.push_back(index);
      }
    }
  }
  if (!in_service && fitting.empty()) {
    if (const std::optional<int> closing = open_switch_between(from, to)) {
      return *closing;
    }
  }
  const std::string pair = items[0].scalar + ", " + items[1].scalar;
  if (parallel.empty() && are_joined(from, to)) {
    throw InputError(
        ends.where,
        fmt::format("{} names the line [{}], but in {} no single switch parts these buses.", owner,
                    pair, file_),
        "Name a closed switch by its own two buses. Of a ring of switches, name two.");
  }
  if (parallel.empty()) {
    throw InputError(ends.where,
                     fmt::format("{} names the line [{}], but no line of {} joins these buses.",
                                 owner, pair, file_),
                     fmt::format("The lines at bus {} are: {}.", items[0].scalar,
                                 neighbours.empty() ? "none" : neighbours));
  }
  if (items.size() == 3) {
    const int64_t circuit = items[2].as_integer();
    if (circuit < 1 || circuit > std::ssize(parallel)) {
      throw InputError(
          items[2].where,
          fmt::format("{} names circuit {} of the line [{}], but {} has {} between these buses.",
                      owner, circuit, pair, file_,
                      parallel.size() == 1 ? "only one" : std::to_string(parallel.size())),
          parallel.size() == 1 ? fmt::format("Write [{}].", pair)
                               : fmt::format("Use a number from 1 to {}.", parallel.size()));
    }
    return parallel[circuit - 1];
  }
  if (fitting.size() > 1) {
    throw InputError(
        ends.where,
        fmt::format("{} names the line [{}], but {} parallel lines join these buses.", owner, pair,
                    parallel.size()),
        fmt::format("Write [{0}, 1] for the first in the file and [{0}, 2] for the second. List "
                    "each one that {1}.",
                    pair, in_service ? "fails" : "closes"));
  }
  return fitting.empty() ? parallel[0] : fitting[0];
}

int NetworkIndex::branch(const Node& line, const std::string& owner) const {
  const int index =
      line.is_scalar() ? branch_by_name(line, owner) : branch_by_ends(line, owner, true);
  if (!network_.branches[index].in_service) {
    throw InputError(line.where,
                     fmt::format("{} names the line {}, which is already out of service in {}.",
                                 owner, title_of(network_.branches[index]), file_),
                     "Name a line that is in service.");
  }
  return index;
}

int NetworkIndex::tie(const Node& line, const std::string& owner) const {
  int index = line.is_scalar() ? branch_by_name(line, owner) : branch_by_ends(line, owner, false);
  if (line.is_scalar() && network_.branches[index].in_service) {
    index = open_switch_at_end_of(network_.branches[index]).value_or(index);
  }
  const Branch& tie = network_.branches[index];
  if (tie.in_service) {
    throw InputError(
        line.where,
        fmt::format("{} closes the line {}, which is already in service in {}.", owner,
                    title_of(tie), file_),
        "Name a line that is out of service, or take this one out of service in the network file.");
  }
  // The readers demand this of branches in service only.
  if ((tie.r_pu == 0 && tie.x_pu == 0) || tie.tap <= 0 || tie.from == tie.to) {
    throw InputError(line.where,
                     fmt::format("{} closes the line {}, whose values in {} are not usable.", owner,
                                 title_of(tie), file_),
                     "Give it two different buses, a small reactance at least, and a tap above 0.");
  }
  return index;
}

}  // namespace gridbrace
