/// A learner in C++. Besides what setup.hpp asks for, the class has
///   void observe(const gb_sample& sample);
///   sdk::Lesson learn(const gb_round& round);
/// and one source file exports it:
///   const gb_plugin* gridbrace_plugin() { return sdk::learner_plugin<MyLearner>(); }
/// A learner that solves the master problem itself (see gb_driver_extension) also has
///   sdk::Proposal propose(const gb_round& round, const sdk::Evaluator& evaluator);
/// and, if it does the work of a sampler itself,
///   static constexpr const char* includes_sampler = "NAME";
/// To get the master problem, see master.hpp.
#pragma once

#include <concepts>
#include <gridbrace/sampler.hpp>

namespace gridbrace::sdk {

/// See gb_lesson. Rows of `model` name features by index, and new columns as add_column returns.
struct Lesson {
  int32_t effect;
  Model model;
  std::string assumption;
  std::string rules;

  Lesson(const Setup& setup, int32_t lesson_effect) : effect(lesson_effect) {
    model.first_column = static_cast<int32_t>(setup.features().size());
  }
};

namespace detail {

/// A learner with the storage that its C answers point into.
template <class Learner>
struct LearnerHolder {
  Learner learner;
  Lesson lesson;
  gb_model model{};
  Proposal proposal;
  size_t schedule_size;

  explicit LearnerHolder(const Setup& setup)
      : learner(setup),
        lesson(setup, GB_LESSON_UNCHANGED),
        schedule_size(setup.raw().step_count * setup.raw().point_width) {}

  static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                           gb_error* error) {
    return guarded(error, [&] {
      for (const gb_sample* sample : std::span(samples, count)) {
        static_cast<LearnerHolder*>(self)->learner.observe(*sample);
      }
    });
  }

  static gb_status learn(void* self, const gb_round* round, gb_lesson* out, gb_error* error) {
    return guarded(error, [&] {
      auto& holder = *static_cast<LearnerHolder*>(self);
      holder.lesson = holder.learner.learn(*round);
      const Lesson& taught = holder.lesson;
      holder.model = taught.model.raw();
      out->effect = taught.effect;
      out->model = &holder.model;
      out->assumption = taught.assumption.empty() ? nullptr : taught.assumption.c_str();
      out->rules = taught.rules.empty() ? nullptr : taught.rules.c_str();
    });
  }

  static gb_status attach(void* self, const gb_master* master, gb_error* error) {
    return guarded(error,
                   [&] { static_cast<LearnerHolder*>(self)->learner.attach(Master(master)); });
  }

  static gb_status propose(void* self, const gb_round* round, const gb_evaluator* evaluator,
                           gb_proposal* out, gb_error* error) {
    return guarded(error, [&] {
      auto& holder = *static_cast<LearnerHolder*>(self);
      holder.proposal = holder.learner.propose(*round, Evaluator(evaluator));
      const std::vector<double>& schedule = holder.proposal.schedule;
      if (!schedule.empty() && schedule.size() != holder.schedule_size) {
        throw std::logic_error("the proposed schedule does not have one point per step");
      }
      out->schedule = schedule.empty() ? nullptr : schedule.data();
      out->bound = holder.proposal.bound;
    });
  }

  static constexpr const char* included_sampler() {
    if constexpr (requires { Learner::includes_sampler; }) {
      return Learner::includes_sampler;
    } else {
      return nullptr;
    }
  }

  [[gnu::visibility("hidden")]] static const void* find_extension([[maybe_unused]] const char* id) {
    if constexpr (requires(Learner one, Master master) { one.attach(master); }) {
      static const gb_master_extension table{sizeof table, &attach};
      if (std::string_view(id) == GB_EXTENSION_MASTER) {
        return &table;
      }
    }
    // The whole signature must match, since a class for release 1.0 may have another `propose`.
    if constexpr (requires(Learner one, gb_round round, Evaluator evaluator) {
                    { one.propose(round, evaluator) } -> std::same_as<Proposal>;
                  }) {
      static const gb_driver_extension table{sizeof table, included_sampler(), &propose};
      if (std::string_view(id) == GB_EXTENSION_DRIVER) {
        return &table;
      }
    }
    return find_additions<Learner>(id);
  }
};

}  // namespace detail

template <class Learner>
[[gnu::visibility("hidden")]] const gb_plugin* learner_plugin() {
  using Holder = detail::LearnerHolder<Learner>;
  static const gb_learner_vtable vtable{sizeof vtable, &Holder::observe, &Holder::learn};
  return detail::describe<Learner, Holder>(GB_KIND_LEARNER, &vtable, &Holder::find_extension);
}

}  // namespace gridbrace::sdk
