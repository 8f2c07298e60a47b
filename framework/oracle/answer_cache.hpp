/// An oracle's recent answers, so that a step that did not change is not solved again.
#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "support/hash.hpp"

namespace gridbrace {

/// What oracles say about one point.
struct Answer {
  std::vector<double> values;
  double violation = 0;  ///< the sum of the violated values (eq. 29)
};
using SharedAnswer = std::shared_ptr<const Answer>;

/// Two generations: when the young one is full it becomes the old one, and an answer that is asked
/// for again moves back to the young one. What it holds depends only on the order of the calls.
class AnswerCache {
 public:
  explicit AnswerCache(size_t values_per_answer)
      : generation_size_(generation_bytes / (values_per_answer * sizeof(double) + entry_bytes) +
                         1) {}

  /// nullptr if unknown.
  [[nodiscard]] SharedAnswer find(const Fingerprint& key) {
    if (const auto found = young_.find(key); found != young_.end()) {
      return found->second;
    }
    auto entry = old_.extract(key);
    if (entry.empty()) {
      return nullptr;
    }
    insert(key, entry.mapped());
    return entry.mapped();
  }

  void insert(const Fingerprint& key, SharedAnswer answer) {
    if (young_.size() >= generation_size_) {
      young_.swap(old_);
      young_.clear();
    }
    young_.emplace(key, std::move(answer));
  }

 private:
  static constexpr size_t generation_bytes = size_t{24} << 20;
  static constexpr size_t entry_bytes = 160;

  size_t generation_size_;
  std::unordered_map<Fingerprint, SharedAnswer, Fingerprint::Hash> young_;
  std::unordered_map<Fingerprint, SharedAnswer, Fingerprint::Hash> old_;
};

}  // namespace gridbrace
