/// KLU for a sequence of matrices with one pattern, stored by rows.
#pragma once

#include <klu.h>

#include <new>
#include <span>
#include <stdexcept>
#include <vector>

namespace gridbrace::acpf {

class SparseLu {
 public:
  /// Analyses the pattern and takes the pivots from `typical` values. They never change, so no
  /// result depends on the matrices that came before.
  SparseLu(std::vector<int> row_starts, std::vector<int> columns, std::span<double> typical)
      : row_starts_(std::move(row_starts)), columns_(std::move(columns)) {
    klu_defaults(&common_);
    symbolic_ = klu_analyze(size(), row_starts_.data(), columns_.data(), &common_);
    throw_on_error();
    try {
      usual_ = pivot(typical);
    } catch (...) {
      klu_free_symbolic(&symbolic_, &common_);
      throw;
    }
    if (usual_ != nullptr && klu_rcond(symbolic_, usual_, &common_) != 0) {
      min_rcond_ = min_rcond_share * common_.rcond;
    }
  }
  ~SparseLu() {
    klu_free_numeric(&special_, &common_);
    klu_free_numeric(&usual_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;

  /// False for a singular matrix. Allocates only if the usual pivots do not suit these values.
  [[nodiscard]] bool factor(std::span<double> values) {
    klu_free_numeric(&special_, &common_);
    if (usual_ != nullptr &&
        klu_refactor(row_starts_.data(), columns_.data(), values.data(), symbolic_, usual_,
                     &common_) != 0 &&
        klu_rcond(symbolic_, usual_, &common_) != 0 && common_.rcond > min_rcond_) {
      return true;
    }
    special_ = pivot(values);
    return special_ != nullptr;
  }

  /// Replaces `count` right-hand sides, one after the other, with their solutions.
  void solve(double* sides, int count) {
    // KLU takes the rows for columns, so its transposed solve is the plain one.
    klu_tsolve(symbolic_, special_ != nullptr ? special_ : usual_, size(), count, sides, &common_);
  }

 private:
  /// The usual pivots serve while the reciprocal condition number keeps this share of its size.
  static constexpr double min_rcond_share = 1e-6;

  [[nodiscard]] int size() const { return static_cast<int>(row_starts_.size()) - 1; }

  klu_numeric* pivot(std::span<double> values) {
    klu_numeric* numeric =
        klu_factor(row_starts_.data(), columns_.data(), values.data(), symbolic_, &common_);
    throw_on_error();
    return numeric;
  }

  /// A singular matrix is only a warning to KLU. No error may pass for one.
  void throw_on_error() const {
    if (common_.status == KLU_OUT_OF_MEMORY || common_.status == KLU_TOO_LARGE) {
      throw std::bad_alloc();
    }
    if (common_.status < KLU_OK) {
      throw std::logic_error("KLU rejects the pattern of a Jacobian");
    }
  }

  std::vector<int> row_starts_;
  std::vector<int> columns_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* usual_ = nullptr;
  klu_numeric* special_ = nullptr;
  double min_rcond_ = 0;
};

}  // namespace gridbrace::acpf
