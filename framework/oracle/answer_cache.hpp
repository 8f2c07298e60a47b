/// An oracle's recent answers, so that a step that did not change is not solved again.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "support/hash.hpp"

namespace gridbrace {

/// What oracles say about one point.
struct Answer {
  std::span<const double> values;  ///< owned by the SharedAnswer
  double violation = 0;            ///< the sum of the violated values (eq. 29)
};
using SharedAnswer = std::shared_ptr<const Answer>;

/// Answers that share their memory: for a quick oracle, allocating each costs more than asking.
struct AnswerBlock {
  std::vector<double> values;
  std::vector<Answer> answers;
};

[[nodiscard]] inline SharedAnswer lone_answer(std::vector<double> values, double violation) {
  const auto block = std::make_shared<AnswerBlock>();
  block->values = std::move(values);
  block->answers = {{block->values, violation}};
  return {block, block->answers.data()};
}

/// A flat hash table, which allocates nothing per entry. An entry whose value is Value{} is free.
template <class Value>
class FingerprintTable {
 public:
  explicit FingerprintTable(size_t expected = 32) : slots_(std::bit_ceil(2 * expected + 1)) {}

  [[nodiscard]] size_t size() const { return size_; }
  /// Value{} if unknown.
  [[nodiscard]] const Value& find(const Fingerprint& key) const {
    return slots_[place_of(key)].value;
  }
  /// The key must be unknown.
  void insert(const Fingerprint& key, Value value) {
    if (2 * ++size_ > slots_.size()) {
      for (Slot& slot : std::exchange(slots_, std::vector<Slot>(4 * slots_.size()))) {
        if (slot.value) {
          slots_[place_of(slot.key)] = std::move(slot);
        }
      }
    }
    slots_[place_of(key)] = {key, std::move(value)};
  }
  void clear() {
    std::fill(slots_.begin(), slots_.end(), Slot{});
    size_ = 0;
  }
  void prefetch(const Fingerprint& key) const {
    __builtin_prefetch(&slots_[key.low & (slots_.size() - 1)]);
  }

 private:
  struct Slot {
    Fingerprint key;
    Value value{};
  };

  [[nodiscard]] size_t place_of(const Fingerprint& key) const {
    const size_t mask = slots_.size() - 1;
    size_t place = key.low & mask;
    while (slots_[place].value && slots_[place].key != key) {
      place = (place + 1) & mask;
    }
    return place;
  }

  std::vector<Slot> slots_;
  size_t size_ = 0;
};

/// Two generations: when the young one is full it becomes the old one, and an answer that is asked
/// for again joins the young one. What it holds depends only on the order of the calls.
class AnswerCache {
 public:
  explicit AnswerCache(size_t values_per_answer)
      : generation_size_(
            std::min(generation_bytes / (values_per_answer * sizeof(double) + entry_bytes) + 1,
                     max_entries)) {}

  /// Makes a `find` that follows soon quicker.
  void prefetch(const Fingerprint& key) const {
    young_.prefetch(key);
    old_.prefetch(key);
  }

  /// nullptr if unknown.
  [[nodiscard]] SharedAnswer find(const Fingerprint& key) {
    if (const SharedAnswer& found = young_.find(key)) {
      return found;
    }
    SharedAnswer found = old_.find(key);
    if (found) {
      insert(key, found);
    }
    return found;
  }

  /// The key must be unknown.
  void insert(const Fingerprint& key, SharedAnswer answer) {
    if (young_.size() >= generation_size_) {
      std::swap(young_, old_);
      young_.clear();
    }
    young_.insert(key, std::move(answer));
  }

 private:
  static constexpr size_t generation_bytes = size_t{24} << 20;
  static constexpr size_t entry_bytes = 160;
  /// The most that fit a table of 2 MiB.
  static constexpr size_t max_entries = size_t{1} << 15;

  size_t generation_size_;
  FingerprintTable<SharedAnswer> young_;
  FingerprintTable<SharedAnswer> old_;
};

}  // namespace gridbrace
