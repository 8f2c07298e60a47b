/// Wall-clock time.
#pragma once

#include <chrono>

namespace gridbrace {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

/// Measures exclusive times: while activities nest, only the innermost one's account grows.
class TimeLedger {
 public:
  /// While it lives, time goes to `account_seconds`.
  class Booking {
   public:
    Booking(TimeLedger& ledger, double& account_seconds)
        : ledger_(ledger), outer_(ledger.switch_to(&account_seconds)) {}
    ~Booking() { ledger_.switch_to(outer_); }
    Booking(const Booking&) = delete;
    Booking& operator=(const Booking&) = delete;

   private:
    TimeLedger& ledger_;
    double* outer_;
  };

 private:
  double* switch_to(double* account) {
    const double now = watch_.seconds();
    double* previous = account_;
    if (previous != nullptr) {
      *previous += now - since_;
    }
    since_ = now;
    account_ = account;
    return previous;
  }

  Stopwatch watch_;
  double since_ = 0;
  double* account_ = nullptr;
};

}  // namespace gridbrace
