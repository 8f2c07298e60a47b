#include "oracle/oracle.hpp"

#include <fmt/core.h>
#include <gridbrace/load_detail.h>

#include <array>
#include <cmath>
#include <gridbrace/internal/load_summary.hpp>

#include "oracle/disk_cache.hpp"
#include "oracle/realised_case.hpp"
#include "support/log.hpp"
#include "support/threads.hpp"

namespace gridbrace {
namespace {

/// The time of a cache look-up. An oracle that declares less per point is not cached.
constexpr double look_up_seconds = 2e-7;
constexpr size_t max_points_per_call = 128;
/// The work that a kill may lose, unless a single point takes longer.
constexpr double unsaved_seconds = 0.5;
/// Blocks are small, since one answer in the cache keeps its whole block alive.
constexpr size_t answer_block_bytes = 2048;
/// What an oracle takes per point unless it says otherwise. A quicker one gets its points in
/// multiples of `quick_grain`, which fill its vector lanes.
constexpr double default_seconds_per_point = 1e-3;
constexpr size_t quick_grain = 8;
/// Of one call, when threads share a batch.
constexpr size_t max_grains_per_call = 8;

Fingerprint fingerprint_of(std::span<const double> values) {
  return fingerprint({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
}

void warn_of_summary(const Case& grid_case, const PluginLibrary& library) {
  if (library.extension<gb_load_detail_extension>(GB_EXTENSION_LOAD_DETAIL) != nullptr) {
    return;
  }
  const std::string warning =
      internal::new_summary_warning(grid_case, fmt::format("the oracle {}", library.name()));
  if (!warning.empty()) {
    log(LogLevel::warning, warning);
  }
}

}  // namespace

Oracle::Oracle(Host& host, const PluginChoice& choice, const std::string& cache_directory)
    : host_(host),
      realised_(choice.realisation ? std::make_unique<RealisedCase>(
                                         host.grid_case(), *choice.realisation, host.setup().seed)
                                   : nullptr),
      instance_(realised_ ? realised_->host() : host, choice),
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
  warn_of_summary(host.grid_case(), instance_.library());
  key_values_.resize(read_positions_.size() + 1);
  if (!cache_directory.empty() && !realised_ && info_.seconds_per_point >= look_up_seconds) {
    disk_cache_ = std::make_unique<DiskCache>(cache_directory, host, instance_, info_, created_);
  }
}

Oracle::~Oracle() = default;

bool Oracle::reads(size_t column) const {
  const auto is_read = [&](size_t any) {
    return info_.reads_column == nullptr || info_.reads_column[any] != 0;
  };
  // Under a forecast error, the grid power also depends on how much is curtailed.
  return is_read(column) || (realised_ && is_read(host_.layout().grid_mw()) &&
                             host_.features().all()[column].role == GB_CURTAILED_MW);
}

gb_oracle_info Oracle::describe() const {
  gb_oracle_info info{.struct_size = sizeof info, .seconds_per_point = default_seconds_per_point};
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
  return fingerprint_of(key_values_);
}

SharedAnswer Oracle::find_on_disk(const Fingerprint& key) {
  SharedAnswer answer;
  if (const auto values = disk_cache_->find(key);
      values && values->size() == info_.constraint_count) {
    make_answers(*values, {&answer, 1});
    cache_.insert(key, answer);
  }
  return answer;
}

std::vector<SharedAnswer> Oracle::ask(std::span<const Question> questions) {
  if (info_.seconds_per_point < look_up_seconds) {
    return ask_afresh(questions);
  }
  std::vector<Fingerprint> keys(questions.size());
  for (size_t i = 0; i < questions.size(); ++i) {
    keys[i] = key_of(questions[i]);
    cache_.prefetch(keys[i]);
  }
  std::vector<SharedAnswer> answers(questions.size());
  std::vector<Question> unknown;
  std::vector<Fingerprint> unknown_keys;
  unknown.reserve(questions.size());
  unknown_keys.reserve(questions.size());
  FingerprintTable<size_t> number_of_key(questions.size());  // its place in `unknown`, from 1
  std::vector<size_t> numbers(questions.size());
  for (size_t i = 0; i < questions.size(); ++i) {
    answers[i] = cache_.find(keys[i]);
    if (!answers[i] && disk_cache_ && number_of_key.find(keys[i]) == 0) {
      answers[i] = find_on_disk(keys[i]);
    }
    if (!answers[i] && (numbers[i] = number_of_key.find(keys[i])) == 0) {
      unknown.push_back(questions[i]);
      unknown_keys.push_back(keys[i]);
      number_of_key.insert(keys[i], numbers[i] = unknown.size());
    }
  }
  std::vector<SharedAnswer> fresh =
      ask_plugin(unknown, std::span(unknown_keys).first(disk_cache_ ? unknown.size() : 0));
  for (size_t i = 0; i < questions.size(); ++i) {
    if (numbers[i] > 0) {
      answers[i] = fresh[numbers[i] - 1];
    }
  }
  for (size_t i = 0; i < fresh.size(); ++i) {
    cache_.insert(unknown_keys[i], std::move(fresh[i]));
  }
  return answers;
}

size_t Oracle::largest_chunk() const {
  if (!disk_cache_ || disk_cache_->reports_each_point()) {
    return max_points_per_call;
  }
  return static_cast<size_t>(
      std::clamp<double>(unsaved_seconds / measured_seconds_per_point_, 1, max_points_per_call));
}

void Oracle::in_chunks(std::span<const Question> questions,
                       const std::function<void(size_t, const gb_points&)>& body) {
  const bool threaded = (info_.flags & GB_ORACLE_THREAD_SAFE) != 0;
  const size_t grain = info_.seconds_per_point < default_seconds_per_point ? quick_grain : 1;
  const size_t grains = questions.size() / (2 * thread_count() * grain);
  // Points that cost less than waking a thread are not worth sharing.
  const bool shared = threaded && info_.seconds_per_point >= look_up_seconds;
  const size_t chunk = std::min(
      shared ? grain * std::clamp<size_t>(grains, 1, max_grains_per_call) : max_points_per_call,
      largest_chunk());
  const auto run_chunk = [&](size_t index) {
    if (host_.cancelled()) {
      throw Stop{};
    }
    const size_t first = index * chunk;
    const size_t count = std::min(chunk, questions.size() - first);
    const auto values = std::make_unique_for_overwrite<double[]>(count * width_);
    std::array<int32_t, max_points_per_call> steps;
    for (size_t i = 0; i < count; ++i) {
      steps[i] = questions[first + i].step;
      std::copy_n(questions[first + i].values, width_, &values[i * width_]);
      if (realised_) {
        realised_->map_points(std::max(0, steps[i]), {&values[i * width_], width_});
      }
    }
    body(first,
         {sizeof(gb_points), count, width_, takes_steps() ? steps.data() : nullptr, values.get()});
  };
  const size_t chunks = (questions.size() + chunk - 1) / chunk;
  if (shared) {
    parallel_for(chunks, run_chunk);
    return;
  }
  for (size_t index = 0; index < chunks; ++index) {
    run_chunk(index);
  }
}

void Oracle::make_answers(std::span<const double> values, std::span<SharedAnswer> answers) const {
  const size_t count = info_.constraint_count;
  const size_t per_block = answer_block_bytes / (count * sizeof(double) + sizeof(Answer)) + 1;
  for (size_t first = 0; first < answers.size(); first += per_block) {
    const auto block = std::make_shared<AnswerBlock>();
    block->answers.resize(std::min(per_block, answers.size() - first));
    const auto rows = values.subspan(first * count, block->answers.size() * count);
    block->values.assign(rows.begin(), rows.end());
    for (size_t i = 0; Answer & answer : block->answers) {
      answer.values = std::span(block->values).subspan(i * count, count);
      for (size_t k = 0; k < count; ++k) {
        const double value = answer.values[k];
        if (value <= GB_TOLERANCE && value != -infinity) {
          continue;
        }
        if (!std::isfinite(value)) {
          instance_.reject(
              fmt::format("gave {} for the constraint \"{}\" of {}; values must be finite", value,
                          constraints()[k].kind, constraints()[k].element));
        }
        answer.violation += value;
      }
      answers[first + i++] = {block, &answer};
    }
  }
}

std::vector<SharedAnswer> Oracle::ask_afresh(std::span<const Question> questions) {
  return ask_plugin(questions, {});
}

std::vector<SharedAnswer> Oracle::ask_plugin(std::span<const Question> questions,
                                             std::span<const Fingerprint> keys) {
  std::vector<SharedAnswer> answers(questions.size());
  const Stopwatch watch;
  in_chunks(questions, [&](size_t first, const gb_points& points) {
    // A value that the plugin forgets to write must not pass.
    std::vector<double> values(points.count * info_.constraint_count, std::nan(""));
    if (keys.empty()) {
      instance_.call(instance_.library().vtable<gb_oracle_vtable>().evaluate, &points,
                     values.data());
    } else {
      disk_cache_->evaluate_and_add(points, keys.subspan(first, points.count), values);
    }
    make_answers(values, std::span(answers).subspan(first, points.count));
  });
  if (!keys.empty()) {
    measured_seconds_per_point_ = watch.seconds() / static_cast<double>(keys.size());
  }
  step_evaluations_ += static_cast<int64_t>(questions.size() * width_ / host_.layout().width);
  return answers;
}

std::vector<double> Oracle::compute_gradients(std::span<const Question> questions,
                                              const gb_selection& selection,
                                              std::span<const Fingerprint> keys) {
  std::vector<double> rows(selection.starts[questions.size()] * width_);
  in_chunks(questions, [&](size_t first, const gb_points& points) {
    const size_t offset = selection.starts[first];
    std::vector<size_t> starts;
    for (size_t i = 0; i <= points.count; ++i) {
      starts.push_back(selection.starts[first + i] - offset);
    }
    const gb_selection part{starts.data(), selection.constraints + offset};
    double* own = rows.data() + offset * width_;
    instance_.call(gradients_->gradients, &points, &part, own);
    for (size_t i = 0; realised_ && i < points.count; ++i) {
      for (size_t row = starts[i]; row < starts[i + 1]; ++row) {
        realised_->map_gradient_back(std::max(0, questions[first + i].step),
                                     {own + row * width_, width_});
      }
    }
    for (size_t i = 0; !keys.empty() && i < points.count; ++i) {
      disk_cache_->add(keys[first + i], {own + starts[i] * width_, own + starts[i + 1] * width_});
    }
  });
  return rows;
}

std::vector<double> Oracle::ask_gradients(std::span<const Question> questions,
                                          const gb_selection& selection) {
  if (!disk_cache_) {
    return compute_gradients(questions, selection, {});
  }
  std::vector<double> rows(selection.starts[questions.size()] * width_);
  std::vector<Question> unknown;
  std::vector<Fingerprint> keys;
  std::vector<size_t> starts{0};
  std::vector<int32_t> selected;
  std::vector<double*> destinations;
  for (size_t i = 0; i < questions.size(); ++i) {
    const std::span wanted(selection.constraints + selection.starts[i],
                           selection.constraints + selection.starts[i + 1]);
    // The step is added twice, so that this key is longer than any key of values.
    std::vector<double> asked(questions[i].values, questions[i].values + width_);
    asked.insert(asked.end(), 2, questions[i].step);
    asked.insert(asked.end(), wanted.begin(), wanted.end());
    const Fingerprint key = fingerprint_of(asked);
    double* own = rows.data() + selection.starts[i] * width_;
    if (const auto found = disk_cache_->find(key);
        found && found->size() == wanted.size() * width_) {
      std::copy(found->begin(), found->end(), own);
      continue;
    }
    unknown.push_back(questions[i]);
    keys.push_back(key);
    selected.insert(selected.end(), wanted.begin(), wanted.end());
    starts.push_back(selected.size());
    destinations.push_back(own);
  }
  const auto fresh = compute_gradients(unknown, {starts.data(), selected.data()}, keys);
  for (size_t i = 0; i < unknown.size(); ++i) {
    std::copy(fresh.data() + starts[i] * width_, fresh.data() + starts[i + 1] * width_,
              destinations[i]);
  }
  return rows;
}

}  // namespace gridbrace
