/* A plugin of the kind in the environment variable KIND, with the one fault that FAULT names. */
#include <gridbrace/plugin.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static const gb_setup* setup;

static int says(const char* variable, const char* word) {
  const char* chosen = getenv(variable);
  return chosen != NULL && strcmp(chosen, word) == 0;
}

static int has(const char* fault) { return says("FAULT", fault); }

static void misbehave(void) {
  if (has("crash")) {
    raise(SIGSEGV);
  }
  if (has("exit")) {
    _exit(0);
  }
  while (has("hang")) {
    pause();
  }
}

static gb_status create(const gb_setup* given, void** self, gb_error* error) {
  (void)self, (void)error;
  setup = given;
  return GB_OK;
}

static void destroy(void* self) {
  (void)self;
  if (has("destroy")) {
    abort();
  }
}

/* The oracle's one value is the square of the grid power, less 1. */
static size_t grid_column;

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  static const gb_constraint constraint = {"square", "grid", "", GB_NO_STEP, 0};
  static uint8_t reads[256];
  (void)self, (void)error;
  while (setup->features[grid_column].role != GB_GRID_MW) {
    ++grid_column;
  }
  reads[grid_column] = !has("reads");
  info->flags = GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE | GB_ORACLE_GRADIENTS;
  info->constraint_count = 1;
  info->constraints = &constraint;
  info->reads_column = reads;
  return GB_OK;
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  static volatile double scratch;
  static int calls;
  (void)self, (void)error;
  misbehave();
  for (size_t i = 0; i + has("unwritten") < points->count; ++i) {
    double mw = points->values[i * points->width + grid_column];
    if (has("race")) {
      scratch = mw;
      sched_yield();
      mw = scratch;
    }
    values[i] = has("nan") ? NAN : mw * mw - 1;
    values[i] += has("calls") ? calls++ : has("batch") ? (double)points->count : 0;
    values[i] += has("coupled") && i > 0 && points->steps[i] > 0 ? values[i - 1] / 2 : 0;
  }
  if (has("overrun")) {
    values[points->count] = 0;
  }
  return GB_OK;
}

static gb_status gradients(void* self, const gb_points* points, const gb_selection* selection,
                           double* rows, gb_error* error) {
  (void)self, (void)error;
  for (size_t i = 0; i < points->count; ++i) {
    const double mw = points->values[i * points->width + grid_column];
    for (size_t row = selection->starts[i]; row < selection->starts[i + 1]; ++row) {
      memset(rows + row * points->width, 0, points->width * sizeof *rows);
      rows[row * points->width + grid_column] = (has("gradient") ? 2.1 : 2) * mw;
    }
  }
  return GB_OK;
}

static const void* find_extension(const char* id) {
  static const gb_gradients_extension extension = {sizeof extension, gradients};
  static const gb_obstacles_extension hollow = {sizeof hollow, NULL};
  if (has("hollow") && strcmp(id, GB_EXTENSION_OBSTACLES) == 0) {
    return &hollow;
  }
  return strcmp(id, GB_EXTENSION_GRADIENTS) == 0 ? &extension : NULL;
}

static gb_status solve(void* self, const gb_model* model, const gb_limits* limits,
                       gb_solution* solution, gb_error* error) {
  (void)self, (void)limits, (void)error;
  misbehave();
  solution->outcome = has("pessimist") ? GB_MILP_INFEASIBLE : GB_MILP_OPTIMAL;
  for (int32_t j = 0; j < model->column_count + has("overrun") - has("unwritten"); ++j) {
    solution->values[j] = has("nan") ? NAN : 0.5;
  }
  return GB_OK;
}

static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                         gb_error* error) {
  (void)self, (void)samples, (void)count, (void)error;
  return GB_OK;
}

/* Teaches a row that always holds. */
static gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
  static const double lower = 0, upper = INFINITY;
  static const int32_t starts[] = {0, 2};
  static int32_t columns[2];
  static double weights[] = {1, 1};
  static gb_model model = {.struct_size = sizeof model,
                           .row_count = 1,
                           .row_lower = &lower,
                           .row_upper = &upper,
                           .row_starts = starts,
                           .row_columns = columns,
                           .row_coefficients = weights};
  (void)self, (void)round, (void)error;
  misbehave();
  columns[1] = has("twice") ? 0 : has("overrun") ? (int32_t)setup->feature_count : 1;
  weights[1] = has("nan") ? NAN : weights[1] + has("calls");
  model.row_upper = has("null") ? NULL : &upper;
  lesson->effect = GB_LESSON_REPLACES;
  lesson->model = &model;
  return GB_OK;
}

/* Proposes the MILP's answer again, three times. */
static gb_status sample(void* self, const gb_round* round, const gb_evaluator* evaluator,
                        gb_error* error) {
  static double values[4096], drift;
  const size_t width = setup->step_count * setup->point_width;
  const gb_points points = {sizeof points, 1, width - has("unwritten"), NULL, values};
  const gb_sample* const* samples = NULL;
  gb_status status = GB_OK;
  (void)self;
  misbehave();
  memcpy(values, round->answer->point, width * sizeof *values);
  drift += has("calls") ? 1e-3 : 0;
  values[width - 1] += has("nan") ? NAN : drift;
  for (int i = 0; i < 3 && (status == GB_OK || has("deaf")); ++i) {
    status = evaluator->evaluate(evaluator->context, &points, 0, &samples, error);
  }
  return status;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_milp_vtable milp = {sizeof milp, solve};
  static const gb_oracle_vtable oracle = {sizeof oracle, describe, evaluate};
  static const gb_learner_vtable learner = {sizeof learner, observe, learn};
  static const gb_sampler_vtable sampler = {sizeof sampler, sample};
  static const char* const kinds[] = {"milp", "oracle", "learner", "sampler"};
  static const void* const vtables[] = {&milp, &oracle, &learner, &sampler};
  static gb_plugin plugin = {sizeof plugin, 0,      0,       "faulty", "1",           "", 0,
                             NULL,          create, destroy, NULL,     find_extension};
  plugin.abi_version = GB_ABI_VERSION + has("abi");
  plugin.struct_size -= has("short");
  for (int32_t kind = 0; kind < 4; ++kind) {
    if (says("KIND", kinds[kind])) {
      plugin.kind = kind;
      plugin.vtable = vtables[kind];
    }
  }
  return &plugin;
}
