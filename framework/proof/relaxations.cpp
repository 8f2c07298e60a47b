#include "proof/relaxations.hpp"

#include <fmt/core.h>

#include <gridbrace/internal/dense_vectors.hpp>
#include <sstream>

#include "proof/tuning.hpp"
#include "support/threads.hpp"

namespace gridbrace::proof {
namespace {

/// Copies a plugin's answers. Nothing may be thrown through its code.
struct Collector {
  size_t width;
  sdk::Separation found = {};
  const char* fault = nullptr;

  static void take(void* context, const double* values, const char* scenario, auto&& keep) {
    Collector& self = *static_cast<Collector*>(context);
    try {
      if (values == nullptr ||
          !std::all_of(values, values + self.width, [](double x) { return std::isfinite(x); })) {
        self.fault = "gave a cut or an obstacle without finite values";
        return;
      }
      keep(self, std::vector(values, values + self.width), scenario != nullptr ? scenario : "");
    } catch (const std::bad_alloc&) {
      self.fault = "gave more cuts than the memory holds";
    }
  }
  static void add_cut(void* context, const double* coefficients, double upper,
                      const char* scenario) {
    take(context, coefficients, scenario, [&](Collector& self, auto values, const char* name) {
      if (std::isfinite(upper)) {
        self.found.cuts.push_back({std::move(values), upper, name});
      } else {
        self.fault = "gave a cut without a finite right-hand side";
      }
    });
  }
  static void advise_split(void* context, const double* obstacle, const char* scenario) {
    take(context, obstacle, scenario, [](Collector& self, auto values, const char* name) {
      self.found.advice.push_back({std::move(values), name});
    });
  }
};

/// Scales a cut to a largest coefficient of 1, so that its depth is in MW.
void normalise(sdk::Cut& cut) {
  double largest = 0;
  for (const double coefficient : cut.coefficients) {
    largest = std::max(largest, std::abs(coefficient));
  }
  if (!std::isnormal(largest)) {
    cut.upper = cut.upper < 0 && largest == 0 ? -1 : 1;
    return;
  }
  for (double& coefficient : cut.coefficients) {
    coefficient /= largest;
  }
  cut.upper /= largest;
}

}  // namespace

sdk::Separation ask_relaxation(const Instance& oracle, const gb_relaxation_extension& extension,
                               const sdk::Region& region, const sdk::Trial& trial) {
  Collector collector{region.width()};
  const gb_region raw_region = region.raw();
  const gb_trial raw_trial = trial.raw();
  const gb_cut_sink sink{sizeof sink, &collector, &Collector::add_cut, &Collector::advise_split};
  oracle.call(extension.separate, &raw_region, &raw_trial, &sink);
  if (collector.fault != nullptr) {
    oracle.reject(collector.fault);
  }
  std::ranges::for_each(collector.found.cuts, normalise);
  return std::move(collector.found);
}

Relaxations::Relaxations(const Host& host, const OracleSet& oracles) : host_(host) {
  for (const auto& oracle : oracles.oracles()) {
    const PluginLibrary& library = oracle->instance().library();
    const auto* extension = library.extension<gb_relaxation_extension>(GB_EXTENSION_RELAXATION);
    if (extension != nullptr && oracle->takes_steps()) {
      members_.push_back({oracle.get(), extension});
    } else {
      omission_caveats_.push_back(fmt::format(
          "The oracle {} is left out of the bound, since {}.", library.descriptor->name,
          extension == nullptr ? "it offers no relaxation" : "its steps are not independent"));
    }
  }
}

std::vector<bool> Relaxations::reads() const {
  std::vector<bool> reads(host_.layout().width);
  for (size_t entry = 0; entry < reads.size(); ++entry) {
    reads[entry] = std::ranges::any_of(
        members_, [&](const Member& member) { return member.oracle->reads(entry); });
  }
  return reads;
}

std::vector<std::string> Relaxations::caveats() const {
  std::vector<std::string> sentences = omission_caveats_;
  for (const auto& [oracle, extension] : members_) {
    const char* lines = nullptr;
    if (extension->caveats != nullptr) {
      oracle->instance().call(extension->caveats, &lines);
    }
    std::istringstream text(lines != nullptr ? lines : "");
    for (std::string line; std::getline(text, line);) {
      if (!line.empty()) {
        sentences.push_back(line);
      }
    }
  }
  return sentences;
}

void Relaxations::for_each_step(const std::function<void(size_t)>& body) const {
  if (std::ranges::all_of(members_, [](const Member& member) {
        return (member.oracle->info().flags & GB_ORACLE_THREAD_SAFE) != 0;
      })) {
    return parallel_for(host_.layout().steps, body);
  }
  for (size_t step = 0; step < host_.layout().steps; ++step) {
    body(step);
  }
}

sdk::Separation Relaxations::separate(const sdk::Region& region, const sdk::Trial& trial,
                                      std::span<const double> feasible) {
  sdk::Separation all;
  for (const auto& [oracle, extension] : members_) {
    if (host_.cancelled()) {
      throw Stop{};
    }
    ++calls_;
    sdk::Separation own = ask_relaxation(oracle->instance(), *extension, region, trial);
    for (sdk::Cut& cut : own.cuts) {
      if (!feasible.empty() &&
          internal::dot(cut.coefficients, feasible) > cut.upper + false_cut_mw) {
        oracle->instance().reject(
            fmt::format("gave a cut that excludes a feasible point of step {}", region.step));
      }
      if (internal::dot(cut.coefficients, trial.point) > cut.upper + cut_tolerance_mw) {
        all.cuts.push_back(std::move(cut));
      }
    }
    std::ranges::move(own.advice, std::back_inserter(all.advice));
  }
  return all;
}

}  // namespace gridbrace::proof
