#include "conformance/cut_probe.hpp"

#include <fmt/format.h>

#include <cmath>

#include "conformance/checks.hpp"
#include "proof/relaxations.hpp"

namespace gridbrace::conformance {
namespace {

constexpr int drawn_commitments = 4;
constexpr int vertices_per_commitment = 3;
constexpr int drawn_trials = 3;
constexpr int cutting_plane_rounds = 3;
constexpr size_t maximised_cuts_per_trial = 2;
constexpr size_t commitments_per_cut = 2;
constexpr int ascent_rounds = 8;
constexpr int restoring_rounds = 4;
/// As a share of each column's range. It is halved in each round of an ascent.
constexpr double first_trust_radius = 0.6;
/// Each costs an evaluation per round of an ascent.
constexpr size_t max_ascent_columns = 16;
/// An excess below this share of the size of a cut's terms may be the probe's own rounding error.
constexpr double cut_rounding = 1e-9;
constexpr double tight_cut_share = 1e-3;

bool is_accepted(const SharedAnswer& answer) {
  return std::ranges::all_of(answer->values, [](double value) { return value <= GB_TOLERANCE; });
}

double excess_of(const sdk::Cut& cut, const Values& point) {
  return dot(cut.coefficients, point) - cut.upper;
}

}  // namespace

const gb_relaxation_extension* relaxation_of(const Oracle& oracle) {
  return oracle.instance().library().extension<gb_relaxation_extension>(GB_EXTENSION_RELAXATION);
}

CutProbe::CutProbe(const Host& host, Oracle& oracle, Solver& solver, uint64_t seed)
    : host_(host), oracle_(oracle), solver_(solver), random_(seed) {}

std::vector<SharedAnswer> CutProbe::ask(const StepRegion& region,
                                        const std::vector<Values>& points) {
  std::vector<Question> questions;
  for (const Values& point : points) {
    questions.push_back({region.step(), point.data()});
  }
  std::vector<SharedAnswer> answers = oracle_.ask_afresh(questions);
  on_answer();
  return answers;
}

std::vector<bool> CutProbe::judge(const StepRegion& region, std::vector<Values> points) {
  std::vector<bool> is_inside;
  for (Values& point : points) {
    is_inside.push_back(region.admit(point));
  }
  std::vector<bool> verdicts;
  for (size_t i = 0; const SharedAnswer& answer : ask(region, points)) {
    verdicts.push_back(is_accepted(answer));
    if (is_inside[i]) {
      (verdicts.back() ? accepted_ : rejected_).push_back(std::move(points[i]));
    }
    ++i;
  }
  return verdicts;
}

void CutProbe::draw_points(const StepRegion& region, const Values& start) {
  const std::vector<size_t> columns = region.movable_columns(start);
  std::vector<Values> points;
  for (int i = 0; i < vertices_per_commitment; ++i) {
    if (auto vertex = region.best_near(start, columns, 1, region.random_direction(random_))) {
      points.push_back(std::move(*vertex));
    }
  }
  for (size_t i = 0, vertices = points.size(); i < 2 * vertices; ++i) {
    points.push_back(
        between(points[i % vertices], points[random_.below(points.size())], random_.uniform(0, 1)));
  }
  judge(region, std::move(points));
}

std::pair<Values, Values> CutProbe::find_boundary(const StepRegion& region, Values accepted,
                                                  Values rejected) {
  constexpr int passes = 5;
  constexpr int pieces = 9;  // the points between them make one batch
  const size_t rejected_before = rejected_.size();
  for (int pass = 0; pass < passes; ++pass) {
    std::vector<Values> points;
    for (int i = 1; i < pieces; ++i) {
      points.push_back(between(accepted, rejected, static_cast<double>(i) / pieces));
    }
    const std::vector<bool> verdicts = judge(region, points);
    const auto passed =
        std::find(verdicts.rbegin(), verdicts.rend(), true).base() - verdicts.begin();
    accepted = passed > 0 ? points[passed - 1] : accepted;
    rejected = passed < std::ssize(points) ? points[passed] : rejected;
  }
  rejected_.resize(rejected_before);  // they would crowd out all others as trials
  return {accepted, rejected};
}

/// By forward differences, with each constraint a little inside what the oracle tolerates.
std::vector<Inequality> CutProbe::linearise(const StepRegion& region, const Values& point,
                                            std::span<const size_t> columns) {
  constexpr double relative_step = 1e-6;  // of a column's range
  std::vector<Values> points{point};
  for (const size_t column : columns) {
    Values& perturbed = points.emplace_back(point);
    const bool is_high = 2 * (point[column] - region.view().lower[column]) > region.range(column);
    perturbed[column] += (is_high ? -relative_step : relative_step) * region.range(column);
    region.complete(perturbed);
  }
  const std::vector<SharedAnswer> answers = ask(region, points);
  std::vector<Inequality> rows;
  for (size_t k = 0; k < oracle_.constraints().size(); ++k) {
    const double value = answers[0]->values[k];
    Inequality row{Values(point.size())};
    double reach = 0;
    for (size_t i = 1; const size_t column : columns) {
      const double change = answers[i]->values[k] - value;
      row.coefficients[column] = change != 0 ? change / (points[i][column] - point[column]) : 0;
      reach += std::abs(change) / relative_step;
      ++i;
    }
    if (value + reach > 0 && std::isfinite(dot(row.coefficients, point))) {
      row.upper = dot(row.coefficients, point) - value + GB_TOLERANCE / 2;
      rows.push_back(std::move(row));
    }
  }
  return rows;
}

/// Sequential linear programming with a shrinking trust region. It goes on from rejected
/// iterates too, and at the end seeks the boundary between the last accepted one and the last.
void CutProbe::ascend(const StepRegion& region, Values point, const Values& direction, int rounds) {
  std::vector<size_t> columns = region.movable_columns(point);
  while (columns.size() > max_ascent_columns) {
    columns.erase(columns.begin() + static_cast<ptrdiff_t>(random_.below(columns.size())));
  }
  const size_t rejected_before = rejected_.size();
  std::optional<Values> last_accepted;
  if (judge(region, {point}).front()) {
    last_accepted = point;
  }
  double radius = first_trust_radius;
  for (int round = 0; round < rounds && may_ascend(); ++round, radius /= 2) {
    const std::vector<Inequality> soft_rows = linearise(region, point, columns);
    const std::optional<Values> next =
        region.best_near(point, columns, radius, direction, soft_rows);
    if (!next || *next == point) {
      break;
    }
    point = *next;
    if (judge(region, {point}).front()) {
      last_accepted = point;
    }
  }
  if (last_accepted && *last_accepted != point) {
    find_boundary(region, *last_accepted, point);
  }
  rejected_.resize(rejected_before);
}

/// From the best accepted point of the best commitments, and from a rejected point that the cut
/// excludes, since the oracle may accept others of its commitment.
void CutProbe::maximise_cut(const StepRegion& region, const sdk::Cut& cut) {
  std::vector<Values> starts;
  std::ranges::stable_sort(accepted_, std::greater(),
                           [&](const Values& point) { return excess_of(cut, point); });
  for (const Values& point : accepted_) {
    if (starts.size() < commitments_per_cut &&
        std::ranges::none_of(
            starts, [&](const Values& start) { return region.share_commitment(start, point); })) {
      starts.push_back(point);
    }
  }
  for (size_t attempt = 0; attempt < rejected_.size(); ++attempt) {
    if (const Values& point = rejected_[random_.below(rejected_.size())];
        excess_of(cut, point) > 0) {
      starts.push_back(point);
      break;
    }
  }
  for (const Values& start : starts) {
    ascend(region, start, cut.coefficients, ascent_rounds);
  }
}

/// Mostly an accepted point on the boundary, so that even a narrow region has both kinds.
Values CutProbe::draw_centre(const StepRegion& whole) {
  accepted_.clear();
  rejected_.clear();
  const Values lowest(whole.view().lower.begin(), whole.view().lower.end());
  for (const double on_probability : {0.5, 0.8, 1.0}) {
    if (accepted_.empty()) {
      draw_points(whole, whole.recommit(lowest, on_probability, random_));
    }
    if (accepted_.empty() && !rejected_.empty()) {
      ascend(whole, rejected_.back(), whole.random_direction(random_), restoring_rounds);
    }
  }
  if (accepted_.empty() || (!rejected_.empty() && random_.bernoulli(0.1))) {
    return rejected_.empty() ? Values() : rejected_[random_.below(rejected_.size())];
  }
  const Values inside = accepted_[random_.below(accepted_.size())];
  return !rejected_.empty() && whole.share_commitment(inside, rejected_.back())
             ? find_boundary(whole, inside, rejected_.back()).first
             : inside;
}

/// A rejected point, one just beyond the boundary, or a blend of two commitments.
Values CutProbe::draw_trial(const StepRegion& region) {
  const auto any_of = [&](const std::vector<Values>& preferred, const std::vector<Values>& other) {
    const std::vector<Values>& points = preferred.empty() ? other : preferred;
    return points[random_.below(points.size())];
  };
  Values outside = any_of(rejected_, accepted_);
  const Values inside = any_of(accepted_, rejected_);
  if (!region.share_commitment(inside, outside)) {
    return random_.bernoulli(0.5) ? between(inside, outside, random_.uniform(0, 1)) : outside;
  }
  if (accepted_.empty() || rejected_.empty()) {
    return outside;
  }
  return between(find_boundary(region, inside, outside).second, outside,
                 random_.one_of({1, 0.3, 0.03, 0.003, 0.0003}));
}

std::vector<sdk::Cut> CutProbe::try_point(const StepRegion& region, const Values& point) {
  const bool is_whole = std::all_of(point.data(), point.data() + host_.layout().generators,
                                    [](double on) { return on == 0 || on == 1; });
  ++counts_.trials;
  counts_.failing_trials += is_whole && judge(region, {point}).front() ? 0 : 1;
  const sdk::Trial trial{point, region.scale_mw() * random_.one_of({1e-3, 1e-4, 1e-6}),
                         random_.one_of({1, 1, 1, 4})};
  std::vector<sdk::Cut> cuts =
      proof::ask_relaxation(oracle_.instance(), *relaxation_of(oracle_), region.view(), trial).cuts;
  on_answer();
  const auto excludes_point = [&](const sdk::Cut& cut) { return excess_of(cut, point) > 0; };
  counts_.separated += std::ranges::any_of(cuts, excludes_point) ? 1 : 0;
  for (size_t i = 0; i < std::min(cuts.size(), maximised_cuts_per_trial); ++i) {
    maximise_cut(region,
                 cuts[cuts.size() > maximised_cuts_per_trial ? random_.below(cuts.size()) : i]);
  }
  return cuts;
}

void CutProbe::check_against_accepted(const StepRegion& region, const sdk::Cut& cut) {
  ++counts_.cuts;
  counts_.comparisons += std::ssize(accepted_);
  if (accepted_.empty()) {
    return;
  }
  const Values& point = *std::ranges::max_element(
      accepted_, {}, [&](const Values& one) { return excess_of(cut, one); });
  double size = std::abs(cut.upper);
  double reach = 0;
  for (size_t column = 0; column < point.size(); ++column) {
    const gb_feature& feature =
        host_.features().all()[host_.features().index(region.step(), column)];
    size += std::abs(cut.coefficients[column] * point[column]);
    reach = std::max(reach, std::abs(cut.coefficients[column]) * (feature.upper - feature.lower));
  }
  const double excess = excess_of(cut, point);
  counts_.tight_cuts += excess > -tight_cut_share * reach ? 1 : 0;
  if (excess > cut_rounding * size) {
    const sdk::Region bounds = region.view();
    throw Fault(fmt::format(
        "wrong cut: at step {}, one{}{} excludes a point that the oracle accepts, by {:.3g}.\n"
        "A cut must hold wherever all values are at most {}, or it makes a false proof.\n"
        "point: {}\ncut: {} <= {}\nlower: {}\nupper: {}\nrows: {}",
        region.step(), cut.scenario.empty() ? "" : " for ", cut.scenario, excess, GB_TOLERANCE,
        fmt::join(point, " "), fmt::join(cut.coefficients, " "), cut.upper,
        fmt::join(bounds.lower, " "), fmt::join(bounds.upper, " "), bounds.row_upper.size()));
  }
}

void CutProbe::try_region() {
  const StepRegion whole(host_, solver_, static_cast<int32_t>(random_.below(host_.layout().steps)));
  const Values centre = draw_centre(whole);
  if (centre.empty()) {
    return;
  }
  const StepRegion region = whole.part_around(centre, random_);
  accepted_.clear();
  rejected_.clear();
  judge(region, {centre});
  std::vector<Values> starts{centre};
  for (int i = 1; i < drawn_commitments; ++i) {
    starts.push_back(region.recommit(centre, random_.uniform(0.3, 0.9), random_));
  }
  for (const Values& start : starts) {
    draw_points(region, start);
  }
  if (accepted_.empty() && rejected_.empty()) {
    return;
  }

  std::vector<sdk::Cut> cuts;
  const auto try_and_keep = [&](Values point) {
    if (region.admit(point)) {
      std::ranges::move(try_point(region, point), std::back_inserter(cuts));
    }
  };
  for (int i = 0; i < drawn_trials; ++i) {
    try_and_keep(draw_trial(region));
  }
  // Kelley's cutting-plane method leads to the relaxation's boundary, where cuts are tightest.
  const Values direction = region.random_direction(random_);
  for (int round = 0; round < cutting_plane_rounds; ++round) {
    std::vector<Inequality> rows;
    for (const sdk::Cut& cut : cuts) {
      rows.push_back({cut.coefficients, cut.upper});
    }
    if (const auto point =
            region.best_near(centre, region.movable_columns(centre), 1, direction, rows)) {
      try_and_keep(*point);
    }
    if (cuts.size() == rows.size()) {
      break;
    }
  }
  for (const sdk::Cut& cut : cuts) {
    check_against_accepted(region, cut);
  }
}

}  // namespace gridbrace::conformance
