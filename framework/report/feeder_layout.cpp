#include "report/feeder_layout.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace gridbrace::report {
namespace {

class TreePlacer {
 public:
  TreePlacer(const Feeder& feeder, FeederLayout& layout)
      : feeder_(feeder),
        layout_(layout),
        branches_at_(feeder.bus_ids.size()),
        children_(feeder.bus_ids.size()),
        reach_(feeder.bus_ids.size(), 1) {
    const std::set<int> ties(feeder.ties.begin(), feeder.ties.end());
    for (int branch = 0; branch < std::ssize(feeder.from); ++branch) {
      if (!ties.contains(branch)) {
        branches_at_[feeder.from[branch]].push_back(branch);
        branches_at_[feeder.to[branch]].push_back(branch);
      }
    }
  }

  /// Places the part that holds this bus beneath all earlier parts.
  void place_part(int root) {
    const Indices buses = span_from(root);
    skylines_.fill(Indices(reach_[root]));
    place_path(root, 0, 0);
    const int above = std::ranges::max(skylines_[1]);
    for (const int bus : buses) {
      layout_.row[bus] += layout_.rows + above;
    }
    layout_.rows += above + 1 + std::ranges::max(skylines_[0]);
    layout_.columns = std::max(layout_.columns, reach_[root]);
  }

 private:
  /// Breadth first. Leaves each bus's children with the farthest-reaching first.
  Indices span_from(int root) {
    Indices buses{root};
    layout_.column[root] = 0;
    for (size_t next = 0; next < buses.size(); ++next) {
      const int bus = buses[next];
      for (const int branch : branches_at_[bus]) {
        const int other = feeder_.from[branch] == bus ? feeder_.to[branch] : feeder_.from[branch];
        if (layout_.column[other] < 0) {
          layout_.column[other] = layout_.column[bus] + 1;
          layout_.parent_branch[other] = branch;
          children_[bus].push_back(other);
          buses.push_back(other);
        }
      }
    }
    for (auto bus = buses.rbegin(); bus != buses.rend(); ++bus) {
      Indices& children = children_[*bus];
      std::ranges::stable_sort(children, std::greater(), [&](int child) { return reach_[child]; });
      reach_[*bus] += children.empty() ? 0 : reach_[children.front()];
    }
    return buses;
  }

  /// The first row on that side that is free along the path that starts at this bus.
  [[nodiscard]] int free_row(int first, size_t side) const {
    return 1 + std::ranges::max(
                   std::span(skylines_.at(side)).subspan(layout_.column[first], reach_[first]));
  }

  /// Laterals are placed from the far end, so that each passes outside those already there. Each
  /// is shorter than its parent path, which keeps the recursion shallow.
  void place_path(int first, size_t side, int row) {
    Indices path{first};
    while (!children_[path.back()].empty()) {
      path.push_back(children_[path.back()].front());
    }
    for (const int bus : path) {
      layout_.row[bus] = side == 0 ? row : -row;
      skylines_.at(side)[layout_.column[bus]] = row;
    }
    for (auto bus = path.rbegin(); bus != path.rend(); ++bus) {
      for (size_t child = children_[*bus].size(); child > 1; --child) {
        const int lateral = children_[*bus][child - 1];
        const size_t its_side = row > 0                                       ? side
                                : free_row(lateral, 1) < free_row(lateral, 0) ? 1
                                                                              : 0;
        const int its_row = free_row(lateral, its_side);
        skylines_.at(its_side)[layout_.column[*bus]] = its_row;
        place_path(lateral, its_side, its_row);
      }
    }
  }

  const Feeder& feeder_;
  FeederLayout& layout_;
  std::vector<Indices> branches_at_;
  std::vector<Indices> children_;
  Indices reach_;                    ///< the buses on the longest path from each bus outwards
  std::array<Indices, 2> skylines_;  ///< per column, the outermost row in use beneath and above
};

}  // namespace

FeederLayout::FeederLayout(const Feeder& feeder)
    : column(feeder.bus_ids.size(), -1), row(column.size()), parent_branch(column.size(), -1) {
  TreePlacer placer(feeder, *this);
  placer.place_part(feeder.grid_bus);
  for (const int bus : feeder.further_grid_buses) {
    if (column[bus] < 0) {
      placer.place_part(bus);
    }
  }
  for (int bus = 0; bus < std::ssize(column); ++bus) {
    if (column[bus] < 0) {
      placer.place_part(bus);
    }
  }
}

Indices connected_parts(const Feeder& feeder, std::span<const uint8_t> is_open) {
  const auto bus_count = static_cast<int>(feeder.bus_ids.size());
  Indices part(bus_count);
  std::iota(part.begin(), part.end(), 0);
  const auto find = [&](int bus) {
    while (part[bus] != bus) {
      bus = part[bus] = part[part[bus]];
    }
    return bus;
  };
  for (size_t branch = 0; branch < is_open.size(); ++branch) {
    if (is_open[branch] == 0) {
      const int a = find(feeder.from[branch]);
      const int b = find(feeder.to[branch]);
      part[std::max(a, b)] = std::min(a, b);
    }
  }
  for (int bus = 0; bus < bus_count; ++bus) {
    part[bus] = find(bus);
  }
  return part;
}

}  // namespace gridbrace::report
