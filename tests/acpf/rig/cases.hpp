/// Generated cases and points.
#pragma once

#include "oracle.hpp"

namespace gridbrace::acpf::rig {

/// SplitMix64, which gives the same numbers with every standard library.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  double between(double low, double high) {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return low + (high - low) * static_cast<double>((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
  }
  int below(size_t count) { return static_cast<int>(between(0, static_cast<double>(count))); }

 private:
  uint64_t state_;
};

[[nodiscard]] Generator generator(const std::string& name, int bus, double max_mw);
[[nodiscard]] Storage storage(const std::string& name, int bus, double rating_mva);

/// One step, a chain of unloaded buses numbered from 1, no units, and the outage "main_grid".
[[nodiscard]] Case chain(int buses);

/// A radial feeder with 4 MW of load, units, two deviations and the outages "none" and
/// "main_grid". A `rough` one also has loops, transformers with taps and shifts, shunts, near-zero
/// impedances, steep droop curves and outages that leave several islands.
[[nodiscard]] Case feeder(int buses, uint64_t seed, bool rough = false);

/// That feeder with a grid-forming storage, curtailment, three priorities of sheddable load, limits
/// on islands, and outages that shed, lose units, close a tie and have a window.
[[nodiscard]] Case resilient_feeder(int buses, uint64_t seed, bool rough = false);

/// That one with frequency droops on large inverters, maintenance, room to charge, voltage limits
/// by bus, and two rated grid connections, each of which an outage takes out.
[[nodiscard]] Case responsive_feeder(int buses, uint64_t seed, bool rough = false);

/// That one with up to three individual loads at a bus, of unlike shapes, priorities and ZIP
/// shares, and with units that hold a reactive power or a power factor.
[[nodiscard]] Case detailed_feeder(int buses, uint64_t seed, bool rough = false);

/// Points with each generator on with that chance, and all powers anywhere within their limits.
[[nodiscard]] Batch random_points(const Case& data, size_t count, double on_chance, Random& random);

}  // namespace gridbrace::acpf::rig
