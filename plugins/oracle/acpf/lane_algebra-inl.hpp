// Complex numbers and 2x2 matrices whose entries are vectors. Highway includes this once for each
// instruction set, hence the guard that toggles.
#if defined(GRIDBRACE_LANE_ALGEBRA) == defined(HWY_TARGET_TOGGLE)
#ifdef GRIDBRACE_LANE_ALGEBRA
#undef GRIDBRACE_LANE_ALGEBRA
#else
#define GRIDBRACE_LANE_ALGEBRA
#endif

#include <hwy/highway.h>

#include "block.hpp"

HWY_BEFORE_NAMESPACE();
namespace gridbrace::acpf::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, lane_count>;
using Real = hn::Vec<Tag>;
inline constexpr size_t width = hn::MaxLanes(Tag());

HWY_INLINE Real all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Real load(const Lanes& lanes, size_t first) {
  return hn::Load(Tag(), lanes.data() + first);
}
HWY_INLINE void store(Real value, Lanes& lanes, size_t first) {
  hn::Store(value, Tag(), lanes.data() + first);
}

/// A complex number: a voltage, P and Q, or a relative change of magnitude and one of angle.
/// Always initialise it: on ARM, GCC cannot compile its implicit default constructor.
struct Pair {
  Real re;
  Real im;
};

HWY_INLINE Pair all(Complex value) { return {all(value.real()), all(value.imag())}; }
HWY_INLINE Pair zero_pair() { return {all(0.0), all(0.0)}; }
HWY_INLINE Pair load(const ComplexLanes& lanes, size_t first) {
  return {load(lanes.re, first), load(lanes.im, first)};
}
HWY_INLINE void store(Pair value, ComplexLanes& lanes, size_t first) {
  store(value.re, lanes.re, first);
  store(value.im, lanes.im, first);
}
HWY_INLINE Pair operator+(Pair a, Pair b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Pair operator-(Pair a, Pair b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Pair operator*(Pair a, Real b) { return {a.re * b, a.im * b}; }
HWY_INLINE Pair operator*(Pair a, Pair b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
/// a conj(b)
HWY_INLINE Pair times_conjugate(Pair a, Pair b) {
  return {hn::MulAdd(a.im, b.im, a.re * b.re), hn::NegMulAdd(a.re, b.im, a.im * b.re)};
}
/// sum + factor conj(a)
HWY_INLINE Pair plus_conjugate(Pair sum, Real factor, Pair a) {
  return {hn::MulAdd(factor, a.re, sum.re), hn::NegMulAdd(factor, a.im, sum.im)};
}
HWY_INLINE Pair plus_scaled(Pair sum, Pair a, Real factor) {
  return {hn::MulAdd(a.re, factor, sum.re), hn::MulAdd(a.im, factor, sum.im)};
}
HWY_INLINE Pair minus_scaled(Pair sum, Pair a, Real factor) {
  return {hn::NegMulAdd(a.re, factor, sum.re), hn::NegMulAdd(a.im, factor, sum.im)};
}
HWY_INLINE Real norm(Pair a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

/// By columns. In the Jacobian they are the derivatives by magnitude and by angle.
struct Matrix {
  Pair left;
  Pair right;
};

HWY_INLINE Matrix zero_matrix() { return {zero_pair(), zero_pair()}; }
HWY_INLINE Matrix operator+(const Matrix& a, const Matrix& b) {
  return {a.left + b.left, a.right + b.right};
}
HWY_INLINE Pair operator*(const Matrix& m, Pair x) {
  return plus_scaled(m.left * x.re, m.right, x.im);
}
HWY_INLINE Matrix operator*(const Matrix& a, const Matrix& b) { return {a * b.left, a * b.right}; }
/// sum - m x
HWY_INLINE Pair minus_product(Pair sum, const Matrix& m, Pair x) {
  return minus_scaled(minus_scaled(sum, m.left, x.re), m.right, x.im);
}
HWY_INLINE Matrix minus_product(const Matrix& sum, const Matrix& a, const Matrix& b) {
  return {minus_product(sum.left, a, b.left), minus_product(sum.right, a, b.right)};
}
HWY_INLINE Matrix inverse(const Matrix& m) {
  const Real scale = all(1.0) / hn::NegMulAdd(m.right.re, m.left.im, m.left.re * m.right.im);
  const Real negative = hn::Neg(scale);
  return {{m.right.im * scale, m.left.im * negative}, {m.right.re * negative, m.left.re * scale}};
}

/// An array of structs of vectors, which only grows. A std::vector would construct them in code
/// that is not compiled for this instruction set.
template <class T>
class Scratch {
 public:
  /// New elements are zero.
  void grow(size_t size) { Block::grow(lanes_, size * sizeof(T) / sizeof(Lanes) + 1); }
  HWY_INLINE T* data() { return reinterpret_cast<T*>(lanes_.data()); }
  HWY_INLINE T& operator[](size_t index) { return data()[index]; }

 private:
  std::vector<Lanes> lanes_;
};

}  // namespace gridbrace::acpf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
