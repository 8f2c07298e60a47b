/// The feeder under each outage, with its islands and tightest elements.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "report/clock.hpp"
#include "report/feeder_layout.hpp"
#include "report/markup.hpp"
#include "report/occupancy.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_unfolded = 3;
/// With more units than this, only those that form an island or are lost get their names.
constexpr size_t max_named_sites = 20;
/// Of the buses in all drawings together, but for the first.
constexpr size_t max_drawn_buses = 10'000;
constexpr Pen line_pen{colour::ink, 1.3};
constexpr Pen tie_pen{colour::silver, 1, "2 3"};
constexpr Pen closed_pen{colour::blue, 2, "6 2"};
constexpr Pen opened_pen{colour::red, 1.3, "2 2"};

Key key_of(const Site& site) {
  return site.kind == "generator"       ? Key{"Generator", {}, {}, Marker::circle, colour::blue}
         : site.kind == "renewable"     ? Key{"Renewable", {}, {}, Marker::triangle, colour::green}
         : site.kind == "flexible load" ? Key{"Flexible load", {}, {}, Marker::square, colour::sky}
         : site.kind == "storage"
             ? Key{"Storage", {}, {}, Marker::square, colour::orange}
             : Key{"Grid-forming storage", {}, {}, Marker::diamond, colour::purple};
}

class FeederDrawing {
 public:
  FeederDrawing(Svg& svg, const RunData& data, const FeederLayout& layout, const OutageView& outage)
      : svg_(svg),
        feeder_(data.feeder),
        layout_(layout),
        outage_(outage),
        clock_(data),
        is_open_(feeder_.from.size()) {
    if (data.has_grid) {
      grid_buses_ = feeder_.further_grid_buses;
      grid_buses_.insert(grid_buses_.begin(), feeder_.grid_bus);
    }
    // On a phone the feeder runs downwards.
    const double across = svg.width() - 2 * margin;
    const double columns = std::max(layout.columns - 1, 1);
    const double rows = std::max(layout.rows - 1, 1);
    column_pitch_ =
        svg.is_narrow() ? std::min(25.0, 1100 / columns) : std::min(70.0, across / columns);
    row_pitch_ = svg.is_narrow() ? std::min(76.0, across / rows) : std::min(44.0, 720 / rows);
    const double length = column_pitch_ * (layout.columns - 1);
    const double breadth = row_pitch_ * (layout.rows - 1);
    const double height = (svg.is_narrow() ? length : breadth) + 2 * margin;
    const double top = svg.take(height);
    origin_ = {(svg.width() - (svg.is_narrow() ? breadth : length)) / 2, top + margin};
    room_.emplace(Box{2, top, svg.width() - 2, top + height});
    for (const Indices* branches : {&feeder_.ties, &outage.opened, &outage.closed}) {
      for (const int branch : *branches) {
        is_open_[branch] = branches != &outage.closed ? 1 : 0;
      }
    }
  }

  void draw() {
    draw_islands();
    draw_branches();
    draw_buses();
    for (int connection = 0; connection < std::ssize(grid_buses_); ++connection) {
      draw_connection(grid_buses_[connection], is_connection_lost(connection));
    }
    draw_sites();
    draw_tightest();
    for (const auto& [bus, names] : names_at_) {
      label(at(bus), names, {.size = 11, .bold = true}, {9, 13, 20, 28, 36, 46});
    }
    for (const auto& [bus, name] : island_names_) {
      label(at(bus), name, {.size = 11, .colour = colour::grey}, {16, 24, 34, 46});
    }
    for (int bus = 0; bus < bus_count() && pitch() >= 14; ++bus) {
      if (feeder_.bus_ids[bus] >= 0) {
        label(at(bus), std::to_string(feeder_.bus_ids[bus]), {.size = 9, .colour = colour::grey},
              {5, 7, 9, 11});
      }
    }
    svg_.legend(keys_, 8);
    list_tightest();
  }

 private:
  static constexpr double margin = 36;

  [[nodiscard]] int bus_count() const { return static_cast<int>(feeder_.bus_ids.size()); }
  [[nodiscard]] size_t listed_buses(int bus) const {
    return feeder_.listed_buses.empty() ? (feeder_.bus_ids[bus] >= 0 ? 1 : 0)
                                        : feeder_.listed_buses[bus];
  }
  [[nodiscard]] double pitch() const { return std::min(column_pitch_, row_pitch_); }

  [[nodiscard]] Point at(int column, int row) const {
    const double along = column * column_pitch_;
    const double aside = row * row_pitch_;
    return {origin_.x + (svg_.is_narrow() ? aside : along),
            origin_.y + (svg_.is_narrow() ? along : aside)};
  }
  [[nodiscard]] Point at(int bus) const { return at(layout_.column[bus], layout_.row[bus]); }

  /// Adds a branch to a path, and returns a point on it that no other branch shares.
  Point trace(Path& path, int branch) {
    int near = feeder_.from[branch];
    int far = feeder_.to[branch];
    if (layout_.parent_branch[near] == branch) {
      std::swap(near, far);
    }
    const Point a = at(near);
    const Point b = at(far);
    path.move(a.x, a.y);
    if (layout_.parent_branch[far] != branch) {
      const double bend = std::min(0.3, 40 / (std::hypot(b.x - a.x, b.y - a.y) + 1));
      const Point middle{(a.x + b.x) / 2, (a.y + b.y) / 2};
      const Point aside{bend * (a.y - b.y), bend * (b.x - a.x)};
      path.curve(middle.x + aside.x, middle.y + aside.y, b.x, b.y);
      return {middle.x + aside.x / 2, middle.y + aside.y / 2};
    }
    const Point corner = at(layout_.column[near], layout_.row[far]);
    if (layout_.row[near] != layout_.row[far]) {
      path.line(corner.x, corner.y);
    }
    path.line(b.x, b.y);
    room_->take_between(a, corner, 1);
    room_->take_between(corner, b, 1);
    return {(corner.x + b.x) / 2, (corner.y + b.y) / 2};
  }

  void add_key(const Key& key) {
    if (std::ranges::count(keys_, key.label, &Key::label) == 0) {
      keys_.push_back(key);
    }
  }

  [[nodiscard]] bool is_connection_lost(int connection) const {
    return outage_.grid_lost || std::ranges::count(outage_.lost_connections, connection) > 0;
  }

  void draw_islands() {
    const Indices part = connected_parts(feeder_, is_open_);
    std::set<int> fed_parts;
    for (int connection = 0; connection < std::ssize(grid_buses_); ++connection) {
      if (!is_connection_lost(connection)) {
        fed_parts.insert(part[grid_buses_[connection]]);
      }
    }
    std::map<int, Path> outlines;
    std::map<int, size_t> sizes;
    for (int bus = 0; bus < bus_count(); ++bus) {
      if (!fed_parts.contains(part[bus])) {
        if (!sizes.contains(part[bus])) {
          outlines[part[bus]].move(at(bus).x, at(bus).y).line(at(bus).x + 0.1, at(bus).y);
        }
        sizes[part[bus]] += listed_buses(bus);
      }
    }
    for (int branch = 0; branch < std::ssize(is_open_); ++branch) {
      if (is_open_[branch] == 0 && sizes.contains(part[feeder_.from[branch]])) {
        trace(outlines[part[feeder_.from[branch]]], branch);
      }
    }
    constexpr std::array<std::string_view, 4> tints{"#fbe3b0", "#c5e4f7", "#b9e6d8", "#eed3e2"};
    for (size_t count = 0; const auto& [first, outline] : outlines) {
      const bool is_dead = std::ranges::count(outage_.dead_buses, first) > 0;
      const std::string_view tint = is_dead ? "#d4d4d4" : tints.at(count % tints.size());
      const std::string name = fmt::format("Island {}", ++count);
      svg_.stroke(outline, {tint, std::clamp(0.7 * pitch(), 4.1, 13.0)}, name);
      if (count <= 2 * tints.size()) {
        island_names_.emplace_back(first, name);
        add_key({fmt::format("{}: {}{}", name, counted(sizes[first], "bus"),
                             is_dead ? ", can be without supply" : ""),
                 {tint}});
      }
    }
  }

  void draw_branches() {
    Path live;
    Path ties;
    Path closed;
    Path opened;
    for (int branch = 0; branch < std::ssize(is_open_); ++branch) {
      if (std::ranges::count(outage_.opened, branch) > 0) {
        cross_out(trace(opened, branch), "Line out");
      } else {
        trace(is_open_[branch] != 0                            ? ties
              : std::ranges::count(outage_.closed, branch) > 0 ? closed
                                                               : live,
              branch);
      }
    }
    svg_.stroke(ties, tie_pen, "Open ties");
    svg_.stroke(opened, opened_pen, "Lines out");
    svg_.stroke(live, line_pen, "Lines");
    svg_.stroke(closed, closed_pen, "Closed ties");
    if (!ties.data().empty()) {
      add_key({"Open tie", {}, tie_pen});
    }
    if (!closed.data().empty()) {
      add_key({"Closed tie", {}, closed_pen});
    }
  }

  void cross_out(Point point, std::string_view name) {
    svg_.mark(Marker::cross, point.x, point.y, colour::red, 5, name);
    room_->take_between(point, point, 5);
    add_key({"Out of service", {}, {}, Marker::cross, colour::red});
  }

  void draw_buses() {
    Path dots;
    for (int bus = 0; bus < bus_count() && pitch() >= 7; ++bus) {
      dots.marker(Marker::circle, at(bus).x, at(bus).y, 2.3);
      room_->take_between(at(bus), at(bus), 2.3);
    }
    svg_.fill(dots, {colour::ink}, "Buses");
    Path shed;
    for (const int bus : outage_.shed_buses) {
      const double radius = std::min(pitch() / 3, 5.5);
      shed.marker(Marker::ring, at(bus).x, at(bus).y, radius);
      room_->take_between(at(bus), at(bus), radius);
      add_key({"Load can be shed", {}, {}, Marker::ring, colour::red});
    }
    svg_.stroke(shed, {colour::red, 1.6}, "Shed load");
  }

  void draw_connection(int grid_bus, bool is_lost) {
    // Before the first bus of a feeder there is room; beside any other, its line is in the way.
    const bool is_first = layout_.parent_branch[grid_bus] < 0;
    const double back = is_first ? 24 : 14;
    const double aside = is_first ? 0 : 20;
    const Point bus = at(grid_bus);
    const Point grid =
        svg_.is_narrow() ? Point{bus.x - aside, bus.y - back} : Point{bus.x - back, bus.y - aside};
    svg_.stroke(Path().move(bus.x, bus.y).line(grid.x, grid.y), is_lost ? opened_pen : line_pen);
    svg_.fill(Path().marker(Marker::square, grid.x, grid.y, 6), grid_fill, "Main grid");
    room_->take_between(grid, grid, 6);
    room_->take_between(grid, bus, 1);
    add_key({"Main grid", grid_fill});
    if (is_lost) {
      cross_out({(bus.x + grid.x) / 2, (bus.y + grid.y) / 2}, "Grid lost");
    }
  }

  void draw_sites() {
    const bool are_many = feeder_.sites.size() > max_named_sites;
    const auto is_prominent = [&](int index) {
      const std::string& kind = feeder_.sites[index].kind;
      return !are_many || kind == "generator" || kind == "grid-forming storage" ||
             std::ranges::count(outage_.lost_sites, index) > 0;
    };
    Indices order(feeder_.sites.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_partition(order.begin(), order.end(), is_prominent);
    std::map<int, int> count_at;
    std::map<std::string, Path> unnamed_marks;  // by kind: the units without a name
    std::set<std::pair<int, std::string>> marked;
    Indices prominent;
    std::vector<Point> points;
    for (const int index : order) {
      const Site& site = feeder_.sites[index];
      const bool is_named = is_prominent(index);
      if (!is_named && !marked.emplace(site.bus, site.kind).second) {
        continue;
      }
      // Units that share a bus fan out from it.
      const double radius = is_named ? 5.2 : std::clamp(pitch() / 6, 1.5, 3.2);
      const double shift = (is_named ? 7.0 : 2 * radius) * std::min(count_at[site.bus]++, 2);
      const Point point{at(site.bus).x + (svg_.is_narrow() ? shift : 0),
                        at(site.bus).y + (svg_.is_narrow() ? 0 : shift)};
      room_->take_between(point, point, radius + 0.8);
      add_key(key_of(site));
      if (is_named) {
        prominent.push_back(index);
        points.push_back(point);
      } else {
        unnamed_marks[site.kind].marker(key_of(site).marker, point.x, point.y, radius);
      }
    }
    for (const auto& [kind, marks] : unnamed_marks) {
      const Key key = key_of({"", kind});
      svg_.fill(marks, {key.marker_colour}, key.label);
    }
    for (size_t i = 0; i < prominent.size(); ++i) {
      draw_site(prominent[i], points[i]);
    }
  }

  void draw_site(int index, Point point) {
    const Site& site = feeder_.sites[index];
    const bool is_lost = std::ranges::count(outage_.lost_sites, index) > 0;
    const Key key = key_of(site);
    svg_.mark(key.marker, point.x, point.y, key.marker_colour, is_lost ? 4 : 5.2, site.name);
    if (is_lost) {
      cross_out(point, site.name + " out");
    }
    std::string& names = names_at_[site.bus];
    names += fmt::format("{}{}", names.empty() ? "" : ", ", site.name);
  }

  void label(Point near, std::string_view text, TextStyle style,
             std::initializer_list<double> distances) {
    style.anchor = Anchor::middle;
    style.room = std::min(text_width(text, style.size, style.bold), 135.0);
    if (const auto place = room_->claim(near, style.room + 1, 1.15 * style.size, distances)) {
      if (style.bold) {
        lead(near, *place, style.room / 2, 6);
      }
      svg_.text(place->x, place->y, text, style);
    }
  }

  /// Joins a point and the box of its label, unless they are next to each other.
  void lead(Point from, Point box, double half_width, double half_height, double min = 11) {
    const Point to{std::clamp(from.x, box.x - half_width, box.x + half_width),
                   std::clamp(from.y, box.y - half_height, box.y + half_height)};
    if (std::hypot(to.x - from.x, to.y - from.y) > min) {
      svg_.stroke(Path().move(from.x, from.y).line(to.x, to.y), {colour::grey, 0.8});
    }
  }

  void badge(Point point, size_t number) {
    svg_.mark(Marker::circle, point.x, point.y, colour::ink, 7.5);
    svg_.text(point.x, point.y, std::to_string(number),
              {.anchor = Anchor::middle, .size = 10, .bold = true, .colour = colour::white});
  }

  void draw_tightest() {
    for (size_t i = 0; i < outage_.tightest.size(); ++i) {
      const Indices& buses = outage_.tightest[i].buses;
      if (buses.empty()) {
        continue;
      }
      Point point = at(buses.front());
      for (int branch = 0; buses.size() > 1 && branch < std::ssize(is_open_); ++branch) {
        if (Path unused; feeder_.from[branch] == buses[0] && feeder_.to[branch] == buses[1]) {
          point = trace(unused, branch);
        }
      }
      if (const auto place = room_->claim(point, 15, 15, {12, 16, 22, 30, 42, 60})) {
        lead(point, *place, 0, 0, 0);
        room_->take_between(point, {(point.x + place->x) / 2, (point.y + place->y) / 2}, 0);
        badge(*place, i + 1);
      }
    }
  }

  void list_tightest() {
    for (size_t i = 0; i < outage_.tightest.size(); ++i) {
      const Finding& one = outage_.tightest[i];
      const bool stacks = svg_.is_narrow();
      const double room = stacks ? svg_.width() - 32 : 490;
      const auto [first_line, second_line] = two_lines(finding_text(one), room, 12);
      const double y = svg_.take(19) + 10;
      badge({15, y}, i + 1);
      svg_.text(28, y, first_line, {.room = room});
      if (!second_line.empty()) {
        svg_.text(28, svg_.take(15) + 6, second_line, {.room = room});
      }
      svg_.text(
          stacks ? 28 : 530, stacks ? svg_.take(14) + 5 : y,
          fmt::format("{}, {}", clock_.time(one.step), one.scenario),
          {.room = stacks ? 290.0 : 225.0, .size = stacks ? 11.0 : 12.0, .colour = colour::grey});
    }
  }

  static constexpr Fill grid_fill{colour::ink, Hatch::crossed};

  Svg& svg_;
  const Feeder& feeder_;
  const FeederLayout& layout_;
  const OutageView& outage_;
  Clock clock_;
  Indices grid_buses_;  ///< by connection
  std::vector<uint8_t> is_open_;
  double column_pitch_ = 0;
  double row_pitch_ = 0;
  Point origin_{};
  std::optional<Occupancy> room_;
  std::vector<Key> keys_;
  std::map<int, std::string> names_at_;
  std::vector<std::pair<int, std::string>> island_names_;
};

}  // namespace

void add_feeder_section(Page& page, const RunData& data) {
  page.section("Feeder");
  const size_t buses = data.feeder.bus_ids.size();
  if (buses == 0) {
    page.paragraph("The network is too large to draw.");
    return;
  }
  const size_t count = std::min(data.outages.size(), max_drawn_buses / buses + 1);
  page.paragraph(fmt::format(
      "One drawing per outage, the most critical first{}. Numbered is the tightest constraint of "
      "each kind, over all steps and deviations. Lengths are not to scale.",
      std::cmp_less(count, data.outage_count) ? fmt::format(": {} of {}", count, data.outage_count)
                                              : ""));
  const FeederLayout layout(data.feeder);
  const Clock clock(data);
  const auto add_figures = [&](size_t first, size_t end) {
    for (size_t i = first; i < end; ++i) {
      const OutageView& outage = data.outages[i];
      const bool is_limited = outage.first_step > 0 || outage.end_step < data.steps;
      page.figure(
          fmt::format("feeder-{}", i + 1), fmt::format("The feeder in outage “{}”", outage.name),
          is_limited ? fmt::format("It threatens from {} until {}.", clock.time(outage.first_step),
                                   clock.time(outage.end_step))
                     : "",
          [&](Svg& svg) { FeederDrawing(svg, data, layout, outage).draw(); });
    }
  };
  add_figures(0, std::min(count, max_unfolded));
  if (count > max_unfolded) {
    page.folded(counted(count - max_unfolded, "more outage"),
                [&] { add_figures(max_unfolded, count); });
  }
}

}  // namespace gridbrace::report
