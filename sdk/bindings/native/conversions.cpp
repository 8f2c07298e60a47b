#include "conversions.hpp"

namespace gridbrace::python {
namespace {

nb::list list_of(const gb_entry& entry, size_t first, size_t end) {
  nb::list values;
  for (size_t i = first; i < end; ++i) {
    if (entry.texts != nullptr) {
      values.append(text_of(entry.texts[i]));
    } else {
      values.append(entry.numbers[i]);
    }
  }
  return values;
}

nb::list list_of(const gb_constraint* first, size_t count) {
  nb::list constraints;
  for (const gb_constraint& one : std::span(first, count)) {
    constraints.append(nb::make_tuple(text_of(one.kind), text_of(one.element),
                                      text_of(one.scenario), one.step,
                                      (one.flags & GB_CONSTRAINT_INDICATOR) != 0));
  }
  return constraints;
}

/// Joins the samples' arrays, which lie apart in the host.
class Gatherer {
 public:
  explicit Gatherer(std::span<const gb_sample* const> samples) : samples_(samples) {}

  template <class Value>
  [[nodiscard]] nb::object column(Value gb_sample::*field) const {
    return new_array<Value>({samples_.size()}, [&](Value* values) {
      for (const gb_sample* sample : samples_) {
        *values++ = sample->*field;
      }
    });
  }

  [[nodiscard]] nb::object rows(const double* gb_sample::*field, size_t width) const {
    return new_array<double>({samples_.size(), width}, [&](double* values) {
      for (const gb_sample* sample : samples_) {
        values = std::copy_n(sample->*field, width, values);
      }
    });
  }

  [[nodiscard]] nb::object step_values(size_t steps, size_t width) const {
    return new_array<double>({samples_.size(), steps, width}, [&](double* values) {
      for (const gb_sample* sample : samples_) {
        for (size_t step = 0; step < steps; ++step) {
          values = std::copy_n(sample->step_values[step], width, values);
        }
      }
    });
  }

 private:
  std::span<const gb_sample* const> samples_;
};

}  // namespace

nb::str text_of(std::string_view bytes) {
  PyObject* text =
      PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "surrogateescape");
  if (text == nullptr) {
    throw nb::python_error();
  }
  return nb::steal<nb::str>(text);
}

nb::dict dict_of(const gb_table& table) {
  nb::dict entries;
  for (const gb_entry& entry : std::span(table.entries, table.count)) {
    nb::list values = list_of(entry, 0, entry.row_starts == nullptr ? entry.count : 0);
    for (size_t row = 0; entry.row_starts != nullptr && row < entry.row_count; ++row) {
      values.append(list_of(entry, entry.row_starts[row], entry.row_starts[row + 1]));
    }
    entries[entry.name] = values;
  }
  return entries;
}

nb::dict dict_of(const gb_setup& setup) {
  const std::span features(setup.features, setup.feature_count);
  const auto column = [&]<class Value>(Value gb_feature::*field) {
    return new_array<Value>(
        {features.size()}, [&](Value* values) { std::ranges::transform(features, values, field); });
  };
  nb::list names;
  for (const gb_feature& feature : features.first(setup.features_per_step)) {
    names.append(text_of(feature.name));
  }
  nb::dict fields;
  fields["options"] = dict_of(*setup.options);
  fields["case"] = dict_of(*setup.grid_case);
  fields["directory"] = text_of(setup.directory);
  fields["seed"] = setup.seed;
  fields["steps"] = setup.step_count;
  fields["point_width"] = setup.point_width;
  fields["first_step_names"] = names;
  fields["roles"] = column(&gb_feature::role);
  fields["feature_steps"] = column(&gb_feature::step);
  fields["lower"] = column(&gb_feature::lower);
  fields["upper"] = column(&gb_feature::upper);
  fields["constraints"] = list_of(setup.step_constraints, setup.step_constraint_count);
  fields["horizon_constraints"] =
      list_of(setup.horizon_constraints, setup.horizon_constraint_count);
  return fields;
}

nb::dict dict_of(std::span<const gb_sample* const> samples, const gb_setup& setup) {
  const bool are_schedules = samples.front()->step == GB_NO_STEP;
  const size_t steps = are_schedules ? setup.step_count : 1;
  const size_t width = steps * setup.point_width;
  const Gatherer gather(samples);
  nb::dict fields;
  fields["origin"] = gather.column(&gb_sample::origin);
  fields["step"] = gather.column(&gb_sample::step);
  fields["feasible"] = gather.column(&gb_sample::feasible);
  fields["cost"] = gather.column(&gb_sample::cost);
  fields["point"] = gather.rows(&gb_sample::point, width);
  fields["step_values"] = gather.step_values(steps, setup.step_constraint_count);
  fields["oracle_violations"] =
      gather.rows(&gb_sample::oracle_violations, are_schedules ? steps + 1 : 1);
  if (are_schedules) {
    fields["linear_violations"] = gather.rows(&gb_sample::linear_violations, steps + 1);
    fields["horizon_values"] =
        gather.rows(&gb_sample::horizon_values, setup.horizon_constraint_count);
    fields["step_costs"] = gather.rows(&gb_sample::step_costs, steps);
    fields["features"] = gather.rows(&gb_sample::features, setup.feature_count);
  }
  return fields;
}

nb::dict dict_of(const gb_model& model) {
  const Model whole = Model::from(model);
  nb::dict fields;
  fields["cost_offset"] = whole.cost_offset;
  fields["costs"] = copy_of(whole.costs);
  fields["column_lower"] = copy_of(whole.column_lower);
  fields["column_upper"] = copy_of(whole.column_upper);
  fields["column_is_integer"] = copy_of(whole.column_is_integer);
  fields["column_steps"] = copy_of(whole.column_steps);
  fields["row_lower"] = copy_of(whole.row_lower);
  fields["row_upper"] = copy_of(whole.row_upper);
  fields["row_starts"] = copy_of(whole.row_starts);
  fields["row_columns"] = copy_of(whole.row_columns);
  fields["row_coefficients"] = copy_of(whole.row_coefficients);
  return fields;
}

Model model_from(nb::handle model) {
  Model whole{.cost_offset = nb::cast<double>(model.attr("cost_offset")),
              .costs = vector_of<double>(model.attr("costs")),
              .column_lower = vector_of<double>(model.attr("column_lower")),
              .column_upper = vector_of<double>(model.attr("column_upper")),
              .column_is_integer = vector_of<uint8_t>(model.attr("column_is_integer")),
              .column_steps = vector_of<int32_t>(model.attr("column_steps")),
              .row_lower = vector_of<double>(model.attr("row_lower")),
              .row_upper = vector_of<double>(model.attr("row_upper")),
              .row_starts = vector_of<int32_t>(model.attr("row_starts")),
              .row_columns = vector_of<int32_t>(model.attr("row_columns")),
              .row_coefficients = vector_of<double>(model.attr("row_coefficients"))};
  // The host checks the values, but cannot know how long the arrays are.
  const size_t columns = whole.costs.size();
  const size_t rows = whole.row_lower.size();
  const size_t entries = whole.row_columns.size();
  if (whole.column_lower.size() != columns || whole.column_upper.size() != columns ||
      whole.column_is_integer.size() != columns || whole.column_steps.size() != columns ||
      whole.row_upper.size() != rows || whole.row_starts.size() != rows + 1 ||
      whole.row_coefficients.size() != entries ||
      std::ranges::max(whole.row_starts) != static_cast<int64_t>(entries)) {
    throw std::invalid_argument("the arrays of the model differ in length.");
  }
  return whole;
}

}  // namespace gridbrace::python
