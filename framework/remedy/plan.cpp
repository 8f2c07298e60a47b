#include "remedy/plan.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/internal/load_summary.hpp>

#include "case/network_parts.hpp"
#include "equipment/fuels.hpp"
#include "remedy/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace::remedy {
namespace {

/// Levers change what a case file states. This renews what the reader derives from that.
void derive_again(Case& changed) {
  const QuietScope quiet;
  internal::summarise_loads(changed);
  changed.parts.clear();
  changed.part_of_bus.clear();
  changed.load_mw.clear();
  changed.sheddable_mw.clear();
  divide_into_parts({}, changed);
}

void add_once(const std::string& text, std::vector<std::string>& texts) {
  if (std::ranges::find(texts, text) == texts.end()) {
    texts.push_back(text);
  }
}

std::string sentence_of(const std::vector<Phrase>& phrases) {
  std::vector<std::string> clauses;
  for (const Phrase& phrase : phrases) {
    std::vector<std::string> items;
    for (const Phrase& other : phrases) {
      if (other.lead == phrase.lead && other.tail == phrase.tail) {
        items.push_back(other.item);
      }
    }
    add_once(phrase.lead + list_in_words(items) + phrase.tail, clauses);
  }
  std::string text;
  for (const std::string& clause : clauses) {
    text += (text.empty() ? "" : &clause == &clauses.back() ? ", and " : ", ") + clause;
  }
  if (!text.empty()) {
    text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
  }
  return text + ".";
}

}  // namespace

Case changed_case(const Case& original, const Plan& plan) {
  Case changed = original;
  for (const Change& change : plan) {
    change.lever->apply(change, changed);
  }
  derive_again(changed);
  find_island_needs(changed);
  return changed;
}

Change rounded_up(Change change) {
  if (change.size > 0) {
    const double base = change.lever->base;
    const double quantum =
        std::pow(10.0, std::floor(std::log10(change.size)) + 1 - tuning::size_digits);
    constexpr double noise = 1e-6;  // so that a rounded size stays as it is
    change.size = std::ceil((base + change.size) / quantum - noise) * quantum - base;
  }
  return change;
}

Plan scaled(Plan plan, double factor) {
  for (Change& change : plan) {
    change.size = std::min(change.size * factor, change.lever->ample_size);
    change = rounded_up(change);
  }
  return plan;
}

std::vector<size_t> generators_of(const Plan& plan) {
  std::vector<size_t> places;
  for (size_t index = 0; index < plan.size(); ++index) {
    if (plan[index].bus >= 0) {
      places.push_back(index);
    }
  }
  std::ranges::stable_sort(places, std::greater(), [&](size_t index) { return plan[index].size; });
  return places;
}

double added_mw(const Plan& plan) {
  double sum_mw = 0;
  for (const Change& change : plan) {
    sum_mw += change.bus >= 0 ? change.size : 0;
  }
  return sum_mw;
}

Plan with_generators_scaled(Plan plan, double factor) {
  for (const size_t index : generators_of(plan)) {
    plan[index] = scaled({plan[index]}, factor).front();
  }
  return plan;
}

Description describe(const Case& original, const Plan& plan) {
  const Case changed = changed_case(original, plan);
  Description description;
  std::vector<Phrase> phrases;
  for (const Change& change : plan) {
    for (const std::string& setting :
         phrases.emplace_back(change.lever->describe(change, changed)).set) {
      add_once("case." + setting, description.set);
    }
    add_once(change.lever->kind, description.kinds);
  }
  description.text = sentence_of(phrases);
  return description;
}

std::string list_in_words(const std::vector<std::string>& items) {
  constexpr size_t max_listed = 8;
  const bool is_long = items.size() > max_listed;
  const size_t shown = is_long ? max_listed - 1 : items.size();
  std::string text;
  for (size_t i = 0; i < shown; ++i) {
    text += (i == 0 ? "" : i + 1 == items.size() ? " and " : ", ") + items[i];
  }
  return is_long ? fmt::format("{} and {} more", text, items.size() - shown) : text;
}

}  // namespace gridbrace::remedy
