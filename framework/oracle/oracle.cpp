#include "oracle/oracle.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/threads.hpp"

namespace gridbrace {

Oracle::Oracle(Host& host, const PluginChoice& choice)
    : host_(host),
      instance_(host, choice),
      info_(describe()),
      width_(host.layout().width * (takes_steps() ? 1 : host.layout().steps)),
      cache_(info_.constraint_count) {
  if ((info_.flags & GB_ORACLE_GRADIENTS) != 0) {
    gradients_ = instance_.library().extension<gb_gradients_extension>(GB_EXTENSION_GRADIENTS);
    if (gradients_ == nullptr) {
      instance_.reject("claims to have gradients, but offers no " GB_EXTENSION_GRADIENTS);
    }
  }
  for (size_t position = 0; position < width_; ++position) {
    if (reads(position % host.layout().width)) {
      read_positions_.push_back(position);
    }
  }
  key_values_.resize(read_positions_.size() + 1);
}

gb_oracle_info Oracle::describe() const {
  gb_oracle_info info{.struct_size = sizeof info, .seconds_per_point = 1e-3};
  instance_.call(instance_.library().vtable<gb_oracle_vtable>().describe, &info);
  const bool by_step = (info.flags & GB_ORACLE_STEPS_INDEPENDENT) != 0;
  for (size_t i = 0; i < info.constraint_count; ++i) {
    const gb_constraint* constraint = info.constraints != nullptr ? info.constraints + i : nullptr;
    if (constraint == nullptr || constraint->kind == nullptr || constraint->element == nullptr ||
        constraint->scenario == nullptr) {
      instance_.reject(fmt::format("gives constraint {} no kind, element or scenario", i));
    }
    if (!by_step &&
        (constraint->step < GB_NO_STEP || constraint->step >= host_.grid_case().steps)) {
      instance_.reject(
          fmt::format("puts constraint {} in step {}, which does not exist", i, constraint->step));
    }
  }
  if (!(info.seconds_per_point >= 0)) {
    instance_.reject("gives a seconds_per_point that is negative or not a number");
  }
  return info;
}

Fingerprint Oracle::key_of(const Question& question) {
  for (size_t i = 0; i < read_positions_.size(); ++i) {
    key_values_[i] = question.values[read_positions_[i]] + 0.0;  // -0 becomes 0
  }
  key_values_.back() = question.step;
  return fingerprint(
      {reinterpret_cast<const char*>(key_values_.data()), key_values_.size() * sizeof(double)});
}

std::vector<SharedAnswer> Oracle::ask(std::span<const Question> questions) {
  std::vector<SharedAnswer> answers(questions.size());
  std::vector<Question> unknown;
  std::vector<Fingerprint> unknown_keys;
  std::unordered_map<Fingerprint, size_t, Fingerprint::Hash> place_of_key;
  std::vector<std::pair<size_t, size_t>> waiting;
  for (size_t i = 0; i < questions.size(); ++i) {
    const Fingerprint key = key_of(questions[i]);
    answers[i] = cache_.find(key);
    if (!answers[i]) {
      const auto [place, is_new] = place_of_key.try_emplace(key, unknown.size());
      if (is_new) {
        unknown.push_back(questions[i]);
        unknown_keys.push_back(key);
      }
      waiting.emplace_back(i, place->second);
    }
  }
  const std::vector<SharedAnswer> fresh = ask_afresh(unknown);
  for (size_t i = 0; i < fresh.size(); ++i) {
    cache_.insert(unknown_keys[i], fresh[i]);
  }
  for (const auto& [question, place] : waiting) {
    answers[question] = fresh[place];
  }
  return answers;
}

void Oracle::in_chunks(std::span<const Question> questions,
                       const std::function<void(size_t, const gb_points&)>& body) {
  const bool threaded = (info_.flags & GB_ORACLE_THREAD_SAFE) != 0;
  // A quick oracle gets enough points to fill its vector lanes; all threads share a slow one's.
  const size_t grain = info_.seconds_per_point < 1e-3 ? 8 : 1;
  const size_t grains = questions.size() / (2 * thread_count() * grain);
  const size_t chunk = threaded ? grain * std::clamp<size_t>(grains, 1, 8) : 128;
  const auto run_chunk = [&](size_t index) {
    if (host_.cancelled()) {
      throw Stop{};
    }
    const size_t first = index * chunk;
    Batch batch;
    for (const Question& question :
         questions.subspan(first, std::min(chunk, questions.size() - first))) {
      if (takes_steps()) {
        batch.add_step(question.step, {question.values, width_});
      } else {
        batch.add_schedule({question.values, width_});
      }
    }
    body(first, batch.points().raw());
  };
  const size_t chunks = (questions.size() + chunk - 1) / chunk;
  if (threaded) {
    parallel_for(chunks, run_chunk);
    return;
  }
  for (size_t index = 0; index < chunks; ++index) {
    run_chunk(index);
  }
}

SharedAnswer Oracle::make_answer(std::span<const double> values) const {
  auto answer = std::make_shared<Answer>();
  answer->values.assign(values.begin(), values.end());
  for (size_t k = 0; k < values.size(); ++k) {
    if (values[k] <= GB_TOLERANCE && values[k] != -infinity) {
      continue;
    }
    if (!std::isfinite(values[k])) {
      instance_.reject(fmt::format("gave {} for the constraint \"{}\" of {}; values must be finite",
                                   values[k], constraints()[k].kind, constraints()[k].element));
    }
    answer->violation += values[k];
  }
  return answer;
}

std::vector<SharedAnswer> Oracle::ask_afresh(std::span<const Question> questions) {
  std::vector<SharedAnswer> answers(questions.size());
  const size_t count = info_.constraint_count;
  in_chunks(questions, [&](size_t first, const gb_points& points) {
    // A value that the plugin forgets to write must not pass.
    std::vector<double> values(points.count * count, std::nan(""));
    instance_.call(instance_.library().vtable<gb_oracle_vtable>().evaluate, &points, values.data());
    for (size_t i = 0; i < points.count; ++i) {
      answers[first + i] = make_answer(std::span(values).subspan(i * count, count));
    }
  });
  step_evaluations_ += static_cast<int64_t>(questions.size() * width_ / host_.layout().width);
  return answers;
}

std::vector<double> Oracle::ask_gradients(std::span<const Question> questions,
                                          const gb_selection& selection) {
  std::vector<double> rows(selection.starts[questions.size()] * width_);
  in_chunks(questions, [&](size_t first, const gb_points& points) {
    const size_t offset = selection.starts[first];
    std::vector<size_t> starts;
    for (size_t i = 0; i <= points.count; ++i) {
      starts.push_back(selection.starts[first + i] - offset);
    }
    const gb_selection part{starts.data(), selection.constraints + offset};
    instance_.call(gradients_->gradients, &points, &part, rows.data() + offset * width_);
  });
  return rows;
}

}  // namespace gridbrace
