/* One plugin of each kind, chosen by KIND, in plain C. Together they limit the import. */
#include <glpk.h>
#include <gridbrace/cache.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_STEPS = 24 };

typedef struct Plugin {
  const gb_setup* setup;
  size_t grid_column;
  double max_import_mw;
  double learned_mw[MAX_STEPS]; /* the limit of each step, INFINITY until a sample shows it */
  double unbounded[MAX_STEPS];
  double ones[MAX_STEPS];
  int32_t starts[MAX_STEPS + 1];
  int32_t columns[MAX_STEPS];
  gb_model model;
} Plugin;

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  if (setup->step_count > MAX_STEPS) {
    strcpy(error->message, "Too many steps.");
    return GB_BAD_INPUT;
  }
  Plugin* plugin = *self = calloc(1, sizeof(Plugin));
  plugin->setup = setup;
  plugin->max_import_mw = gb_find(setup->options, "max_import_mw")->numbers[0];
  plugin->grid_column = 2 * gb_find(setup->grid_case, "generators.max_mw")->count +
                        2 * gb_find(setup->grid_case, "storages.capacity_mwh")->count;
  for (size_t step = 0; step < setup->step_count; ++step) {
    plugin->learned_mw[step] = INFINITY;
    plugin->unbounded[step] = -INFINITY;
    plugin->ones[step] = 1;
    plugin->starts[step + 1] = (int32_t)step + 1;
    plugin->columns[step] = (int32_t)(step * setup->features_per_step + plugin->grid_column);
  }
  setup->host->log(setup->host->context, GB_LOG_WARNING, "made with version 1");
  return setup->features[plugin->grid_column].role == GB_GRID_MW ? GB_OK : GB_FAILED;
}

static int bound_type(double lower, double upper) {
  if (isinf(lower)) {
    return isinf(upper) ? GLP_FR : GLP_UP;
  }
  return isinf(upper) ? GLP_LO : lower == upper ? GLP_FX : GLP_DB;
}

static gb_status solve(void* self, const gb_model* model, const gb_limits* limits,
                       gb_solution* solution, gb_error* error) {
  (void)self, (void)error;
  glp_prob* problem = glp_create_prob();
  glp_add_cols(problem, model->column_count);
  glp_add_rows(problem, model->row_count);
  glp_set_obj_coef(problem, 0, model->cost_offset);
  for (int j = 0; j < model->column_count; ++j) {
    const double lower = model->column_lower[j], upper = model->column_upper[j];
    glp_set_col_bnds(problem, j + 1, bound_type(lower, upper), lower, upper);
    glp_set_col_kind(problem, j + 1, model->column_is_integer[j] ? GLP_IV : GLP_CV);
    glp_set_obj_coef(problem, j + 1, model->costs[j]);
  }
  int* columns = calloc(model->column_count + 1, sizeof(int));
  double* coefficients = calloc(model->column_count + 1, sizeof(double));
  for (int i = 0; i < model->row_count; ++i) {
    const double lower = model->row_lower[i], upper = model->row_upper[i];
    glp_set_row_bnds(problem, i + 1, bound_type(lower, upper), lower, upper);
    int count = 0;
    for (int k = model->row_starts[i]; k < model->row_starts[i + 1]; ++k) {
      columns[++count] = model->row_columns[k] + 1;
      coefficients[count] = model->row_coefficients[k];
    }
    glp_set_mat_row(problem, i + 1, count, columns, coefficients);
  }
  free(columns);
  free(coefficients);
  glp_iocp settings;
  glp_init_iocp(&settings);
  settings.presolve = GLP_ON;
  settings.msg_lev = GLP_MSG_OFF;
  glp_intopt(problem, &settings);
  solution->outcome = glp_mip_status(problem) == GLP_OPT ? GB_MILP_OPTIMAL : GB_MILP_INFEASIBLE;
  solution->objective = solution->bound = glp_mip_obj_val(problem);
  for (int j = 0; j < model->column_count; ++j) {
    solution->values[j] = glp_mip_col_val(problem, j + 1);
  }
  glp_delete_prob(problem);
  glp_free_env();
  return limits->struct_size >= sizeof(gb_limits) ? GB_OK : GB_FAILED;
}

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  (void)self, (void)error;
  static const gb_constraint import = {"import", "main grid", "", GB_NO_STEP, 0};
  info->flags = GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE | GB_ORACLE_GRADIENTS;
  info->constraint_count = 1;
  info->constraints = &import;
  info->seconds_per_point = 0.001;
  return GB_OK;
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  (void)error;
  const Plugin* plugin = self;
  for (size_t i = 0; i < points->count; ++i) {
    values[i] = points->values[i * points->width + plugin->grid_column] - plugin->max_import_mw;
  }
  return GB_OK;
}

static gb_status gradients(void* self, const gb_points* points, const gb_selection* selection,
                           double* rows, gb_error* error) {
  (void)error;
  for (size_t k = 0; k < selection->starts[points->count] * points->width; ++k) {
    rows[k] = k % points->width == ((const Plugin*)self)->grid_column;
  }
  return GB_OK;
}

static const void* find_extension(const char* id) {
  static const gb_gradients_extension slopes = {sizeof slopes, gradients};
  static const gb_cache_extension cache = {sizeof cache, NULL, NULL};
  if (strcmp(id, GB_EXTENSION_CACHE) == 0) {
    return &cache;
  }
  return strcmp(id, GB_EXTENSION_GRADIENTS) == 0 ? &slopes : NULL;
}

/* Has each step of the answer judged on its own, which is all that the learner listens to. */
static gb_status sample(void* self, const gb_round* round, const gb_evaluator* evaluator,
                        gb_error* error) {
  const gb_setup* setup = ((const Plugin*)self)->setup;
  gb_status status = GB_OK;
  for (int32_t step = 0; status == GB_OK && step < (int32_t)setup->step_count; ++step) {
    const gb_points points = {sizeof points, 1, setup->point_width, &step,
                              round->answer->point + step * setup->point_width};
    const gb_selection selection = {(const size_t[]){0, 1}, (const int32_t[]){0}};
    const gb_sample* const* samples = NULL;
    status = evaluator->differentiate(evaluator->context, &points, &selection, &samples, error);
  }
  return status;
}

static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                         gb_error* error) {
  (void)error;
  Plugin* plugin = self;
  for (size_t i = 0; i < count; ++i) {
    const gb_sample* seen = samples[i];
    if (seen->origin == GB_FROM_SAMPLER && !seen->feasible && seen->gradient_count == 1) {
      plugin->learned_mw[seen->step] = seen->point[plugin->grid_column] - seen->step_values[0][0];
    }
  }
  return GB_OK;
}

static gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
  (void)error;
  Plugin* plugin = self;
  plugin->model = (gb_model){.struct_size = sizeof(gb_model),
                             .row_count = (int32_t)plugin->setup->step_count,
                             .row_lower = plugin->unbounded,
                             .row_upper = plugin->learned_mw,
                             .row_starts = plugin->starts,
                             .row_columns = plugin->columns,
                             .row_coefficients = plugin->ones};
  lesson->effect = round->answer->feasible ? GB_LESSON_UNCHANGED : GB_LESSON_REPLACES;
  lesson->model = &plugin->model;
  lesson->rules = "import less";
  return GB_OK;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_milp_vtable milp = {sizeof milp, solve};
  static const gb_oracle_vtable oracle = {sizeof oracle, describe, evaluate};
  static const gb_learner_vtable learner = {sizeof learner, observe, learn};
  static const gb_sampler_vtable sampler = {sizeof sampler, sample};
  static const void* const vtables[] = {&milp, &oracle, &learner, &sampler};
  static const gb_option option = {"max_import_mw", GB_OPTION_NUMBER, "1", 0, 9, NULL, "A limit."};
  static gb_plugin plugin = {
      sizeof plugin, GB_ABI_VERSION, KIND, "old", "1", "Limits the import.", 1,
      &option,       create,         free};
  plugin.vtable = vtables[KIND];
  plugin.find_extension = plugin.vtable == &oracle ? find_extension : NULL;
  return &plugin;
}
