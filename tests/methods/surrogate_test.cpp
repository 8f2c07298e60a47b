#include "method/surrogate.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

namespace gridbrace::test {
namespace {

using method::Site;
using method::Surrogate;

constexpr double step_noise = 0.02;

Site site_at(size_t step, double x, double y) {
  return {step, {static_cast<double>(step) / 10}, {x, y}};
}

/// A plane, a constant and a bowl.
std::vector<double> true_values(const Site& site) {
  const double x = site.point[0];
  const double y = site.point[1];
  return {0.5 * x - y + 2 * site.net_load(), 0.75, (x * x + y * y) / 2};
}

void add_sample(Surrogate& surrogate, const Site& site, bool pinned = false) {
  surrogate.add_solved(site, true_values(site), pinned);
}

Surrogate from_secants() {
  Surrogate surrogate;
  for (const Site& site : {site_at(0, 0, 0), site_at(0, 0.4, 0), site_at(0, 0, 0.4)}) {
    add_sample(surrogate, site, true);
  }
  return surrogate;
}

}  // namespace

TEST_CASE("a surrogate doubts other steps until it has seen how the load matters") {
  Surrogate surrogate = from_secants();
  const Site between = site_at(5, 0.2, 0.2);
  CHECK(surrogate.estimate(between, step_noise).deviation() > 1);
  add_sample(surrogate, site_at(10, 0.2, 0.2));
  const method::Estimate estimate = surrogate.estimate(between, step_noise);
  CHECK(estimate.deviation() < 0.15);
  CHECK(std::abs(estimate.value(0) - true_values(between)[0]) < 0.02);
  CHECK(estimate.value(1) == 0.75);
  CHECK(estimate.gradient(1) == method::Point{0, 0});
}

TEST_CASE("a surrogate's errors stay within its doubt, and its slopes are those of its values") {
  Surrogate surrogate = from_secants();
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto draw = [&] { return static_cast<double>(random() % 1000) / 1000; };
  double deviation = 0;
  for (int sample = 0; sample < 100; ++sample) {
    const Site site = site_at(random() % 11, draw(), draw());
    const method::Estimate estimate = surrogate.estimate(site, step_noise);
    deviation = estimate.deviation();
    for (const int32_t k : {0, 2}) {
      CHECK(std::abs(estimate.values()[k] - true_values(site)[k]) <= 3 * deviation);
      const Site nudged = site_at(site.step, site.point[0] + 1e-6, site.point[1]);
      const double rise = surrogate.estimate(nudged, step_noise).value(k) - estimate.value(k);
      CHECK(rise / 1e-6 == doctest::Approx(estimate.gradient(k)[0]).epsilon(0.01));
    }
    add_sample(surrogate, site);
    CHECK(surrogate.estimate(site, step_noise).value(2) ==
          doctest::Approx(true_values(site)[2]).epsilon(1e-4));
  }
  CHECK(deviation < 0.1);
}

TEST_CASE("unsolved samples speak only for like points at the loads between them") {
  Surrogate surrogate;
  surrogate.add_unsolved(site_at(4, 0, 0));
  CHECK(!surrogate.seems_unsolved(site_at(6, 0, 0)));
  surrogate.add_unsolved(site_at(8, 0, 0));
  CHECK(surrogate.seems_unsolved(site_at(6, 0, 0)));
  CHECK(!surrogate.seems_unsolved(site_at(3, 0, 0)));
  CHECK(!surrogate.seems_unsolved(site_at(6, 1, 0)));
  add_sample(surrogate, site_at(5, 1, 0));
  CHECK(!surrogate.seems_unsolved(site_at(6, 0, 0)));
  CHECK(!surrogate.seems_solved(site_at(6, 0, 0)));
  CHECK(surrogate.seems_solved(site_at(6, 1, 0)));
}

}  // namespace gridbrace::test
