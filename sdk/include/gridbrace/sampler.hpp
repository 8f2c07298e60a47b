/// A sampler in C++. Besides what setup.hpp asks for, the class has
///   void sample(const gb_round& round, const sdk::Evaluator& evaluator);
/// and one source file exports it:
///   const gb_plugin* gridbrace_plugin() { return sdk::sampler_plugin<MySampler>(); }
/// To get the master problem, see master.hpp.
#pragma once

#include <gridbrace/master.hpp>

namespace gridbrace::sdk {

/// A sample per point, valid until the evaluator's next call.
using Samples = std::span<const gb_sample* const>;

/// See gb_evaluator. Its calls throw Stop when the run ends.
class Evaluator {
 public:
  explicit Evaluator(const gb_evaluator* evaluator) : raw_(evaluator) {}

  [[nodiscard]] bool reads_column(size_t column) const { return raw_->reads_column[column] != 0; }

  // The learner sees every sample, so a sampler may well ignore these results.

  Samples evaluate(const Batch& batch, uint32_t flags = 0) const {
    const Points points = batch.points();
    const gb_sample* const* samples = nullptr;
    checked([&](gb_error* error) {
      return raw_->evaluate(raw_->context, &points.raw(), flags, &samples, error);
    });
    return {samples, batch.size()};
  }

  Samples differentiate(const Batch& batch) const {
    const Points points = batch.points();
    const gb_selection selection = batch.selection();
    const gb_sample* const* samples = nullptr;
    checked([&](gb_error* error) {
      return raw_->differentiate(raw_->context, &points.raw(), &selection, &samples, error);
    });
    return {samples, batch.size()};
  }

 private:
  const gb_evaluator* raw_;
};

namespace detail {

template <class Sampler>
[[gnu::visibility("hidden")]] const void* find_sampler_extension([[maybe_unused]] const char* id) {
  if constexpr (requires(Sampler sampler, Master master) { sampler.attach(master); }) {
    static const gb_master_extension table{
        sizeof table, [](void* self, const gb_master* master, gb_error* error) {
          return guarded(error, [&] { static_cast<Sampler*>(self)->attach(Master(master)); });
        }};
    if (std::string_view(id) == GB_EXTENSION_MASTER) {
      return &table;
    }
  }
  return find_additions<Sampler>(id);
}

}  // namespace detail

template <class Sampler>
[[gnu::visibility("hidden")]] const gb_plugin* sampler_plugin() {
  static const gb_sampler_vtable vtable{
      sizeof vtable,
      [](void* self, const gb_round* round, const gb_evaluator* evaluator, gb_error* error) {
        return guarded(error,
                       [&] { static_cast<Sampler*>(self)->sample(*round, Evaluator(evaluator)); });
      }};
  return detail::describe<Sampler>(GB_KIND_SAMPLER, &vtable,
                                   &detail::find_sampler_extension<Sampler>);
}

}  // namespace gridbrace::sdk
