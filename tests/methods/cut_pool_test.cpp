#include "method/cut_pool.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace gridbrace::test {
namespace {

using method::Cut;
using method::Disjunct;
using method::Point;

method::Box unit_square() { return {{0, 0}, {1, 1}}; }

/// Visits sign (x^2 + y^2 - 0.25) <= 0. Returns whether a cut was moved back.
bool visit_circle(Disjunct& disjunct, const Point& point, double sign, bool takes_tangent) {
  const double value = sign * (point[0] * point[0] + point[1] * point[1] - 0.25);
  const bool has_loosened = !disjunct.add_solved_point(point, {&value, 1}, 1e-4).empty();
  if (takes_tangent) {
    disjunct.add_cut(Cut::through(0, {2 * sign * point[0], 2 * sign * point[1]}, point, value),
                     unit_square());
  }
  return has_loosened;
}

}  // namespace

TEST_CASE("tangents of a convex constraint keep its set, and exclude their own points") {
  Disjunct disjunct(0, 0, {});
  const std::vector<Point> outside{{1, 0}, {0, 0.7}, {0.6, 0.6}, {0.5, 0.1}};
  for (const Point& point : outside) {
    CHECK(!visit_circle(disjunct, point, 1, true));
  }
  for (const Point& point : outside) {
    CHECK(disjunct.shortfall_at(point) > 0.009);
  }
  for (int tenths = 0; tenths < 16; ++tenths) {
    CHECK(disjunct.shortfall_at({0.5 * std::cos(tenths / 10.0), 0.5 * std::sin(tenths / 10.0)}) ==
          0);
  }
}

TEST_CASE("a tangent of a concave constraint is moved back to admit a point that holds") {
  Disjunct disjunct(0, 0, {});
  visit_circle(disjunct, {0.4, 0}, -1, true);
  const Point holding{0, 0.5};
  CHECK(disjunct.shortfall_at(holding) == doctest::Approx(0.41));
  CHECK(visit_circle(disjunct, holding, -1, false));
  CHECK(disjunct.shortfall_at(holding) == doctest::Approx(0));
}

TEST_CASE("a new tangent of a concave constraint is turned to admit a point that held") {
  Disjunct disjunct(0, 0, {});
  visit_circle(disjunct, {0.6, 0}, -1, false);
  visit_circle(disjunct, {0.05, 0}, -1, true);
  CHECK(disjunct.shortfall_at({0.6, 0}) == doctest::Approx(0));
  CHECK(disjunct.shortfall_at({0.05, 0}) == doctest::Approx(0.2475));
}

TEST_CASE("both tangents of a kink are kept once it has come up twice") {
  // |x - 0.5| <= y, with a tangent from each side at the kink.
  Disjunct disjunct(0, 0, {});
  for (const double slope : {1, -1, 1}) {
    disjunct.add_cut(Cut::through(0, {slope, -1}, {0.5, 0}, 0), unit_square());
  }
  CHECK(disjunct.shortfall_at({0, 0}) == doctest::Approx(0.5));
  CHECK(disjunct.shortfall_at({1, 0}) == doctest::Approx(0.5));
}

TEST_CASE("a cut that follows from the bounds or from another cut is not kept") {
  Disjunct disjunct(0, 0, {});
  disjunct.add_cut(Cut::through(0, {1, 1}, {1, 1}, -0.1), unit_square());
  CHECK(disjunct.cuts().empty());
  disjunct.add_cut(Cut::through(1, {1, 1}, {0.5, 0.5}, 0), unit_square());
  disjunct.add_cut(Cut::through(2, {2, 2}, {0.6, 0.6}, 0), unit_square());
  REQUIRE(disjunct.cuts().size() == 1);
  CHECK(disjunct.cuts().front().constraint == 1);
  disjunct.add_cut(Cut::through(3, {3, 3}, {0.4, 0.4}, 0), unit_square());
  REQUIRE(disjunct.cuts().size() == 1);
  CHECK(disjunct.cuts().front().constraint == 3);
}

TEST_CASE("bisection cuts close in on the edge of the points that have a solution") {
  for (const double edge : {0.137, 0.5, 0.9}) {
    CAPTURE(edge);
    Disjunct disjunct(0, 0, {});
    const double value = -1;
    disjunct.add_solved_point({0}, {&value, 1}, 0);
    double farthest = 1;
    for (int visit = 0; visit < 12; ++visit) {
      if (farthest <= edge) {
        disjunct.add_solved_point({farthest}, {&value, 1}, 0);
      } else {
        disjunct.add_unsolved_point({farthest});
      }
      disjunct.set_bisection_cuts();
      REQUIRE(disjunct.cuts().size() == 1);
      farthest = disjunct.cuts().front().limit / disjunct.cuts().front().gradient.front();
    }
    CHECK(farthest <= edge);
    CHECK(farthest >= edge - 0.005);
  }
}

}  // namespace gridbrace::test
