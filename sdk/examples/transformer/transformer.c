/* An oracle in plain C that couples steps: the hot-spot temperature of the transformer between the
 * microgrid and the main grid, under each forecast deviation.
 *
 * The thermal model is that of the loading guide IEC 60076-7. With the load factor K,
 *   oil_minutes        d(top oil)/dt  = ambient + oil rise ((1 + R K^2) / (1 + R))^x - top oil
 *   2 winding_minutes  d(gradient)/dt = rated gradient K^y - gradient
 * and the hot spot is top oil + gradient. That is its form for ONAN distribution transformers
 * (k11 = 1, k21 = 1, k22 = 2), and the defaults are its figures for them, as listed by I. Daminov
 * in github.com/Ildar-Daminov/Demand-response-coupled-with-DTR-of-transformers. */
#include <gridbrace/additions.h>
#include <gridbrace/load_detail.h>
#include <gridbrace/plugin.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const gb_option options[] = {
    {"rating_mva", GB_OPTION_NUMBER, "1", 1e-3, 1e6, NULL, "The rated apparent power."},
    {"power_factor", GB_OPTION_NUMBER, "0.9", 0.1, 1, NULL, "Of the exchange with the main grid."},
    {"max_hot_spot_c", GB_OPTION_NUMBER, "98", 0, 300, NULL, "The limit."},
    {"ambient_c", GB_OPTION_NUMBER_LIST, "[20]", -60, 70, NULL, "One value, or one per step."},
    {"initial_top_oil_c", GB_OPTION_NUMBER, "50", -60, 200, NULL, "Before the first step."},
    {"oil_rise_k", GB_OPTION_NUMBER, "55", 0, 200, NULL, "Top oil over ambient at rated load."},
    {"gradient_k", GB_OPTION_NUMBER, "23", 0, 200, NULL, "Hot spot over top oil at rated load."},
    {"loss_ratio", GB_OPTION_NUMBER, "5", 0, 100, NULL, "R: rated load loss over no-load loss."},
    {"oil_exponent", GB_OPTION_NUMBER, "0.8", 0.5, 1, NULL, "x"},
    {"winding_exponent", GB_OPTION_NUMBER, "1.6", 1, 2, NULL, "y"},
    {"oil_minutes", GB_OPTION_NUMBER, "180", 1, 1e4, NULL, "The oil's time constant."},
    {"winding_minutes", GB_OPTION_NUMBER, "4", 0.1, 1e3, NULL, "The winding's time constant."}};

/* The oil may cool while the winding heats, so the peak can lie inside a step. */
enum { samples_per_step = 30 };

typedef struct transformer {
  const gb_setup* setup; /* valid until destroy, with all it points to */
  const gb_entry* deviations;
  size_t grid_column;
  gb_constraint* constraints; /* per deviation, one for each step */
  uint8_t* reads_column;
} transformer;

static const double* numbers(const gb_table* table, const char* name) {
  return gb_find(table, name)->numbers;
}

static void destroy(void* self) {
  transformer* unit = self;
  free(unit->constraints);
  free(unit->reads_column);
  free(unit);
}

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  const size_t steps = setup->step_count;
  const size_t ambients = gb_find(setup->options, "ambient_c")->count;
  if (ambients != 1 && ambients != steps) {
    snprintf(error->message, sizeof error->message,
             "ambient_c has %zu values. Give one, or one for each of the %zu steps.", ambients,
             steps);
    return GB_BAD_INPUT;
  }
  const gb_entry* deviations = gb_find(setup->grid_case, "deviations.name");
  transformer* unit = malloc(sizeof *unit);
  gb_constraint* constraints = calloc(deviations->count * steps, sizeof *constraints);
  uint8_t* reads_column = calloc(setup->point_width, 1);
  if (unit == NULL || constraints == NULL || reads_column == NULL) {
    free(unit);
    free(constraints);
    free(reads_column);
    snprintf(error->message, sizeof error->message, "out of memory.");
    return GB_FAILED;
  }
  size_t grid_column = 0;
  while (setup->features[grid_column].role != GB_GRID_MW) {
    ++grid_column;
  }
  for (size_t column = 0; column < setup->point_width; ++column) {
    reads_column[column] = column == grid_column || setup->features[column].role == GB_CURTAILED_MW;
  }
  for (size_t k = 0; k < deviations->count * steps; ++k) {
    constraints[k] = (gb_constraint){"hot_spot", "transformer", deviations->texts[k / steps],
                                     (int32_t)(k % steps), 0};
  }
  *unit = (transformer){setup, deviations, grid_column, constraints, reads_column};
  *self = unit;
  return GB_OK;
}

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  const transformer* unit = self;
  (void)error;
  info->flags = GB_ORACLE_THREAD_SAFE; /* not STEPS_INDEPENDENT, so points are whole schedules */
  info->constraint_count = unit->deviations->count * unit->setup->step_count;
  info->constraints = unit->constraints;
  info->reads_column = unit->reads_column;
  info->seconds_per_point = 2e-7 * (double)info->constraint_count;
  return GB_OK;
}

static double curtailed_mw(const gb_setup* setup, const double* point) {
  double sum_mw = 0;
  for (size_t column = 0; column < setup->point_width; ++column) {
    sum_mw += setup->features[column].role == GB_CURTAILED_MW ? point[column] : 0;
  }
  return sum_mw;
}

/* Writes each step's g under one deviation: the peak's excess over the limit, in 100 K. */
static void heat(const transformer* unit, const double* schedule, size_t deviation, double* g) {
  const gb_table* given = unit->setup->options;
  const gb_table* grid_case = unit->setup->grid_case;
  const gb_entry* ambient_c = gb_find(given, "ambient_c");
  const double rated_mw = *numbers(given, "rating_mva") * *numbers(given, "power_factor");
  const double max_hot_spot_c = *numbers(given, "max_hot_spot_c");
  const double oil_rise_k = *numbers(given, "oil_rise_k");
  const double rated_gradient_k = *numbers(given, "gradient_k");
  const double loss_ratio = *numbers(given, "loss_ratio");
  const double x = *numbers(given, "oil_exponent");
  const double y = *numbers(given, "winding_exponent");
  const double* load_mw = numbers(grid_case, "case.load_mw");
  const double* renewables_mw = numbers(grid_case, "case.renewables_mw");
  const double load_error = numbers(grid_case, "deviations.load")[deviation] - 1;
  const double renewables_error = numbers(grid_case, "deviations.renewables")[deviation] - 1;

  /* The load is constant within a step, so both equations have exact exponential solutions. */
  const double minutes = 60 * *numbers(grid_case, "case.step_hours") / samples_per_step;
  const double oil_decay = exp(-minutes / *numbers(given, "oil_minutes"));
  const double winding_decay = exp(-minutes / (2 * *numbers(given, "winding_minutes")));

  double top_oil_c = *numbers(given, "initial_top_oil_c");
  double gradient_k = 0;
  for (size_t step = 0; step < unit->setup->step_count; ++step) {
    const double* point = schedule + step * unit->setup->point_width;
    const double output_mw = renewables_mw[step] - curtailed_mw(unit->setup, point);
    const double import_mw =
        point[unit->grid_column] + load_error * load_mw[step] - renewables_error * output_mw;
    const double load = fabs(import_mw) / rated_mw;
    const double final_oil_c =
        ambient_c->numbers[step % ambient_c->count] +
        oil_rise_k * pow((1 + loss_ratio * load * load) / (1 + loss_ratio), x);
    const double final_gradient_k = rated_gradient_k * pow(load, y);
    double peak_c = -INFINITY;
    for (int sample = 0; sample < samples_per_step; ++sample) {
      top_oil_c = final_oil_c + (top_oil_c - final_oil_c) * oil_decay;
      gradient_k = final_gradient_k + (gradient_k - final_gradient_k) * winding_decay;
      peak_c = fmax(peak_c, top_oil_c + gradient_k);
    }
    g[step] = (peak_c - max_hot_spot_c) / 100;
  }
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  const transformer* unit = self;
  (void)error;
  for (size_t i = 0; i < points->count; ++i) {
    for (size_t deviation = 0; deviation < unit->deviations->count; ++deviation) {
      heat(unit, points->values + i * points->width, deviation, values);
      values += unit->setup->step_count;
    }
  }
  return GB_OK;
}

/* It needs only the total load, so individual loads cannot affect it. The grid power includes
   the injections, which no deviation scales. It reads no storage level. */
static const void* find_extension(const char* id) {
  static const gb_load_detail_extension load_detail = {sizeof load_detail};
  static const gb_additions_extension additions = {sizeof additions, "injections cyclic_levels"};
  if (strcmp(id, GB_EXTENSION_ADDITIONS) == 0) {
    return &additions;
  }
  return strcmp(id, GB_EXTENSION_LOAD_DETAIL) == 0 ? &load_detail : NULL;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_oracle_vtable vtable = {sizeof vtable, describe, evaluate};
  static const gb_plugin plugin = {
      .struct_size = sizeof plugin,
      .abi_version = GB_ABI_VERSION,
      .kind = GB_KIND_ORACLE,
      .name = "transformer",
      .version = "2",
      .summary = "Limits the hot-spot temperature of the grid transformer (IEC 60076-7).",
      .option_count = sizeof options / sizeof *options,
      .options = options,
      .create = create,
      .destroy = destroy,
      .vtable = &vtable,
      .find_extension = find_extension};
  return &plugin;
}
