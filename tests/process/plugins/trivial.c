/* An oracle that costs next to nothing: it limits the import in each step. */
#include <gridbrace/plugin.h>
#include <stdlib.h>

typedef struct {
  int takes_steps;
  double limit_mw;
  double seconds_per_point;
  size_t point_width;
  size_t grid_column;
} trivial;

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  trivial* oracle = calloc(1, sizeof *oracle);
  (void)error;
  if (oracle == NULL) {
    return GB_FAILED;
  }
  oracle->takes_steps = gb_find(setup->options, "takes_steps")->numbers[0] != 0;
  oracle->limit_mw = gb_find(setup->options, "limit_mw")->numbers[0];
  oracle->seconds_per_point = gb_find(setup->options, "seconds_per_point")->numbers[0];
  oracle->point_width = setup->point_width;
  while (setup->features[oracle->grid_column].role != GB_GRID_MW) {
    ++oracle->grid_column;
  }
  *self = oracle;
  return GB_OK;
}

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  static const gb_constraint constraint = {"import", "grid", "", GB_NO_STEP, 0};
  const trivial* oracle = self;
  (void)error;
  info->flags = oracle->takes_steps ? GB_ORACLE_STEPS_INDEPENDENT : 0;
  info->constraint_count = 1;
  info->constraints = &constraint;
  info->seconds_per_point = oracle->seconds_per_point;
  return GB_OK;
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  const trivial* oracle = self;
  (void)error;
  for (size_t i = 0; i < points->count; ++i) {
    const double* point = points->values + i * points->width;
    double most_mw = point[oracle->grid_column];
    for (size_t at = oracle->grid_column; at < points->width; at += oracle->point_width) {
      most_mw = point[at] > most_mw ? point[at] : most_mw;
    }
    values[i] = most_mw - oracle->limit_mw;
  }
  return GB_OK;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_option options[] = {
      {"takes_steps", GB_OPTION_BOOL, "true", 0, 1, NULL, "Single steps, or whole schedules."},
      {"limit_mw", GB_OPTION_NUMBER, "1", -1e3, 1e3, NULL, "The largest import."},
      {"seconds_per_point", GB_OPTION_NUMBER, "0.001", 0, 1, NULL, "The cost that it declares."},
      {"data", GB_OPTION_PATH, "", 0, 0, NULL, "A file that it might read."}};
  static const gb_oracle_vtable vtable = {sizeof vtable, describe, evaluate};
  static const gb_plugin plugin = {
      sizeof plugin, GB_ABI_VERSION, GB_KIND_ORACLE, "trivial", "1", "Limits the import.", 4,
      options,       create,         free,           &vtable,   NULL};
  return &plugin;
}
