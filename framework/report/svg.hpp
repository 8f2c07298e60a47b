/// A drawing that grows downwards, and the colours, hatchings and markers of all figures.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace::report {

/// Okabe and Ito's palette, which readers with any common colour blindness tell apart, and greys.
namespace colour {
inline constexpr std::string_view blue = "#0072b2", orange = "#e69f00", green = "#009e73",
                                  purple = "#cc79a7", sky = "#56b4e9", red = "#d55e00",
                                  yellow = "#f0e442", ink = "#1a1a1a", grey = "#666666",
                                  silver = "#bbbbbb", mist = "#ececec", white = "#ffffff";
}  // namespace colour

enum class Hatch { none, rising, dots, falling, level, crossed, upright };
enum class Marker { none, circle, square, triangle, diamond, cross, ring };
enum class Anchor { start, middle, end };

struct Fill {
  std::string_view colour;
  Hatch hatch = Hatch::none;
  double opacity = 1;
};

struct Pen {
  std::string_view colour;
  double width = 1.5;
  std::string_view dash = {};
};

/// For the nth of several series. Neighbours differ in more than colour.
[[nodiscard]] Fill nth_fill(size_t index);
[[nodiscard]] Pen nth_pen(size_t index);
inline constexpr size_t distinct_styles = 6;

struct TextStyle {
  Anchor anchor = Anchor::start;
  double room = 1e9;  ///< a longer text is shortened
  double size = 12;
  bool bold = false;
  bool upright = false;  ///< read from bottom to top
  std::string_view colour = colour::ink;
  std::string_view role = {};  ///< the element's class
};

/// An entry of a legend, with whichever of fill, pen and marker are set.
struct Key {
  std::string label;
  Fill fill = {};
  Pen pen = {};
  Marker marker = Marker::none;
  std::string_view marker_colour = colour::ink;
};

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;

  [[nodiscard]] double width() const { return right - left; }
  [[nodiscard]] double height() const { return bottom - top; }
};

class Path {
 public:
  Path& move(double x, double y);
  Path& line(double x, double y);
  Path& curve(double via_x, double via_y, double x, double y);
  Path& box(const Box& box);
  Path& marker(Marker marker, double x, double y, double radius);
  Path& close();
  [[nodiscard]] const std::string& data() const { return data_; }

 private:
  void add(char command, double x, double y);
  std::string data_;
};

class Svg {
 public:
  /// `id` keeps the drawing's definitions apart from those of others on the page.
  Svg(double width, std::string id) : width_(width), id_(std::move(id)) {}

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] bool is_narrow() const { return width_ < 500; }
  /// Takes room at the bottom, and returns where it starts.
  double take(double height);

  /// `y` is the middle of the line.
  void text(double x, double y, std::string_view text, const TextStyle& style = {});
  // A name shows when the pointer rests on the shape.
  void fill(const Path& path, const Fill& fill, std::string_view name = {});
  void stroke(const Path& path, const Pen& pen, std::string_view name = {});
  void mark(Marker marker, double x, double y, std::string_view colour, double radius = 3.5,
            std::string_view name = {});

  // These take the room they need.
  void legend(const std::vector<Key>& keys, double left);
  void heading(std::string_view text);

  /// The svg element, with further attributes.
  [[nodiscard]] std::string element(std::string_view title, std::string_view attributes) const;

 private:
  void shape(const Path& path, std::string_view attributes, std::string_view name);

  double width_;
  double height_ = 4;
  std::string id_;
  std::string body_;
  std::set<Hatch> hatches_;
};

}  // namespace gridbrace::report
