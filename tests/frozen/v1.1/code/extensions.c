/* The plugins of version 1, with each extension that 1.1 adds. They log which ones are used. */
#include <gridbrace/additions.h>
#include <gridbrace/load_detail.h>
#include <gridbrace/master.h>
#include <gridbrace/relaxation.h>

#define gridbrace_plugin plugin_of_version_1
#include "../../v1/code/plugins.c"
#undef gridbrace_plugin

enum { MAX_ENTRIES = 4096 };

static const gb_master* master;

static void note(const Plugin* plugin, const char* text) {
  plugin->setup->host->log(plugin->setup->host->context, GB_LOG_WARNING, text);
}

static gb_status solve_from(void* self, const gb_model* model, const gb_limits* limits,
                            const gb_basis* basis, gb_solution* solution, gb_error* error) {
  if (basis->columns[0] == GB_AT_UPPER && basis->rows[0] == GB_BASIC) {
    note(self, "got the basis");
  }
  return solve(self, model, limits, solution, error);
}

static int32_t is_thread_safe(void* self) {
  note(self, "was asked about threads");
  return 0;
}

static gb_status separate(void* self, const gb_region* region, const gb_trial* trial,
                          const gb_cut_sink* sink, gb_error* error) {
  (void)error;
  const Plugin* plugin = self;
  const size_t grid = plugin->grid_column;
  double coefficients[MAX_ENTRIES] = {0};
  coefficients[grid] = 1;
  sink->add_cut(sink->context, coefficients, plugin->max_import_mw + GB_TOLERANCE, "");
  return trial->point[grid] <= region->upper[grid] + 1e-6 && trial->effort >= 1 ? GB_OK : GB_FAILED;
}

static gb_status caveats(void* self, const char** lines, gb_error* error) {
  (void)self, (void)error;
  *lines = "Losses are left out.";
  return GB_OK;
}

static gb_status attach(void* self, const gb_master* given, gb_error* error) {
  (void)error;
  const gb_setup* setup = ((const Plugin*)self)->setup;
  master = given;
  note(self, gb_find(master->sampler_options, "breadth") ? "got the options" : "got the master");
  return setup->features[setup->point_width - 1].role == GB_INJECTION ? GB_OK : GB_FAILED;
}

static void start_at_upper(void* columns, size_t index) {
  ((uint8_t*)columns)[index] = GB_AT_UPPER;
}

/* Solves the master problem with the limit as a bound on each column that buys. */
static gb_status propose(void* self, const gb_round* round, const gb_evaluator* evaluator,
                         gb_proposal* proposal, gb_error* error) {
  (void)round, (void)evaluator;
  const Plugin* plugin = self;
  static double upper[MAX_ENTRIES], values[MAX_ENTRIES], duals[MAX_ENTRIES], schedule[MAX_ENTRIES];
  static uint8_t columns[MAX_ENTRIES], rows[MAX_ENTRIES];
  gb_model model = *master->model;
  model.column_upper = memcpy(upper, model.column_upper, model.column_count * sizeof(double));
  const gb_model* map = master->schedule_map;
  for (size_t step = 0; step < plugin->setup->step_count; ++step) {
    const size_t row = step * plugin->setup->point_width + plugin->grid_column;
    for (int32_t k = map->row_starts[row]; k < map->row_starts[row + 1]; ++k) {
      if (map->row_coefficients[k] > 0) {
        upper[map->row_columns[k]] = plugin->max_import_mw;
      }
    }
  }
  master->for_each(master->context, model.column_count, start_at_upper, columns);
  memset(rows, GB_BASIC, sizeof rows);
  const gb_limits limits = {sizeof limits, 0, (int64_t)(1000 * master->effort), INFINITY, NULL};
  gb_solution solution = {.struct_size = sizeof solution, .values = values, .row_duals = duals};
  const gb_task task = {&model, &limits, GB_TASK_NEEDS_DUALS, {columns, rows}, &solution};
  const gb_status status = master->solve_all(master->context, &task, 1, error);
  if (status == GB_OK && solution.outcome == GB_MILP_OPTIMAL) {
    master->decode(master->context, values, schedule);
    proposal->schedule = schedule;
    proposal->bound = solution.bound;
  }
  return status;
}

static gb_status conclude(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
  (void)self, (void)error;
  lesson->effect = round->answer->feasible ? GB_LESSON_UNCHANGED : GB_LESSON_ADDS;
  lesson->assumption = "the limit is known";
  return GB_OK;
}

static const void* find_new_extension(const char* id) {
  static const gb_additions_extension additions = {sizeof additions, GB_ADDITION_INJECTIONS};
  static const gb_warm_start_extension warm_start = {sizeof warm_start, solve_from};
  static const gb_concurrent_solves_extension concurrent = {sizeof concurrent, is_thread_safe};
  static const gb_relaxation_extension relaxation = {sizeof relaxation, separate, caveats};
  static const gb_load_detail_extension load_detail = {sizeof load_detail};
  static const gb_master_extension attaching = {sizeof attaching, attach};
  static const gb_driver_extension driver = {sizeof driver, "commitment_search", propose};
  static const struct {
    int32_t kind;
    const char* id;
    const void* table;
  } offers[] = {{KIND, GB_EXTENSION_ADDITIONS, &additions},
                {GB_KIND_MILP, GB_EXTENSION_WARM_START, &warm_start},
                {GB_KIND_MILP, GB_EXTENSION_CONCURRENT_SOLVES, &concurrent},
                {GB_KIND_ORACLE, GB_EXTENSION_RELAXATION, &relaxation},
                {GB_KIND_ORACLE, GB_EXTENSION_LOAD_DETAIL, &load_detail},
                {GB_KIND_LEARNER, GB_EXTENSION_MASTER, &attaching},
                {GB_KIND_LEARNER, GB_EXTENSION_DRIVER, &driver},
                {GB_KIND_SAMPLER, GB_EXTENSION_MASTER, &attaching}};
  for (size_t i = 0; i < sizeof offers / sizeof *offers; ++i) {
    if (offers[i].kind == KIND && strcmp(id, offers[i].id) == 0) {
      return offers[i].table;
    }
  }
  return plugin_of_version_1()->find_extension ? find_extension(id) : NULL;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_learner_vtable learner = {sizeof learner, observe, conclude};
  static gb_plugin plugin;
  plugin = *plugin_of_version_1();
  plugin.find_extension = find_new_extension;
  if (plugin.kind == GB_KIND_LEARNER) {
    plugin.vtable = &learner;
  }
  return &plugin;
}
