/* An oracle as a third party would write it. The generators' outputs p must lie within a disc,
 *   g = (|p - centre| - radius) / radius,
 * which is convex, so that its tangents are cuts. The option `fault` spoils them. */
#include <gridbrace/load_detail.h>
#include <gridbrace/relaxation.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { most_columns = 64 };

static const gb_option options[] = {
    {"radius_mw", GB_OPTION_NUMBER, "1", 1e-3, 1e6, NULL, "Of the disc."},
    {"centre_mw", GB_OPTION_NUMBER, "0", -1e6, 1e6, NULL, "Of the disc, for each generator."},
    {"fault", GB_OPTION_TEXT, "none", 0, 0, NULL, "What it does wrong."}};

typedef struct disc {
  const gb_setup* setup;
  double radius_mw;
  double centre_mw;
  const char* fault;
} disc;

static gb_status fail(gb_error* error, const char* message) {
  snprintf(error->message, sizeof error->message, "%s", message);
  return GB_FAILED;
}

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  disc* made = setup->point_width <= most_columns ? malloc(sizeof *made) : NULL;
  if (made == NULL) {
    return fail(error, "the case is too large.");
  }
  *made = (disc){setup, gb_find(setup->options, "radius_mw")->numbers[0],
                 gb_find(setup->options, "centre_mw")->numbers[0],
                 gb_find(setup->options, "fault")->texts[0]};
  *self = made;
  return GB_OK;
}

static int has(const disc* unit, const char* fault) { return strcmp(unit->fault, fault) == 0; }

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  static const gb_constraint constraint = {"disc", "generators", "", GB_NO_STEP, 0};
  (void)self;
  (void)error;
  info->flags = GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE;
  info->constraint_count = 1;
  info->constraints = &constraint;
  info->seconds_per_point = 1e-7;
  return GB_OK;
}

/* Writes p - centre, with 0 in all other columns, and returns its length. */
static double offset_of(const disc* unit, const double* point, double* offset) {
  double square = 0;
  for (size_t j = 0; j < unit->setup->point_width; ++j) {
    offset[j] = unit->setup->features[j].role == GB_GENERATOR_MW ? point[j] - unit->centre_mw : 0;
    square += offset[j] * offset[j];
  }
  return sqrt(square);
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  if (has(self, "chatter")) {
    printf("a value\n");
  }
  const disc* unit = self;
  double offset[most_columns];
  (void)error;
  for (size_t i = 0; i < points->count; ++i) {
    values[i] = offset_of(unit, points->values + i * points->width, offset) / unit->radius_mw - 1;
  }
  return GB_OK;
}

#ifndef WITHOUT_RELAXATION
static gb_status separate(void* self, const gb_region* region, const gb_trial* trial,
                          const gb_cut_sink* sink, gb_error* error) {
  const disc* unit = self;
  double normal[most_columns] = {0};
  const double length = offset_of(unit, trial->point, normal);
  double upper = unit->radius_mw * (1 + GB_TOLERANCE);
  (void)region;
  if (length <= upper || has(unit, "mute")) {
    return GB_OK;
  }
  for (size_t j = 0; j < unit->setup->point_width; ++j) {
    normal[j] = has(unit, "denial") ? 0 : normal[j] / length;
    upper += normal[j] * unit->centre_mw;
  }
  if (has(unit, "failure")) {
    return fail(error, "the tangent is lost.");
  }
  if (has(unit, "crash")) {
    abort();
  }
  if (has(unit, "nan_obstacle")) {
    normal[0] = NAN;
    sink->advise_split(sink->context, normal, "");
    return GB_OK;
  }
  if (has(unit, "chatter")) {
    printf("a tangent\n");
  }
  normal[0] = has(unit, "nan") ? NAN : normal[0];
  upper = has(unit, "shallow")    ? upper - 1e-4 * unit->radius_mw
          : has(unit, "denial")   ? -1
          : has(unit, "infinite") ? -INFINITY
                                  : upper;
  sink->add_cut(sink->context, has(unit, "no_array") ? NULL : normal, upper, "round");
  return GB_OK;
}

static gb_status caveats(void* self, const char** lines, gb_error* error) {
  (void)error;
  *lines = has(self, "null_caveats") ? NULL : has(self, "mute") ? "The disc says nothing." : "";
  return GB_OK;
}
#endif

static const void* find_extension(const char* id) {
  static const gb_load_detail_extension load_detail = {sizeof load_detail};
#ifndef WITHOUT_RELAXATION
  static const gb_relaxation_extension whole = {sizeof whole, separate, caveats};
  static const gb_relaxation_extension hollow = {sizeof hollow, NULL, caveats};
  if (strcmp(id, GB_EXTENSION_RELAXATION) == 0) {
    return getenv("DISC_IS_HOLLOW") != NULL ? &hollow : &whole;
  }
#endif
  return strcmp(id, GB_EXTENSION_LOAD_DETAIL) == 0 ? &load_detail : NULL;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_oracle_vtable vtable = {sizeof vtable, describe, evaluate};
  static const gb_plugin plugin = {.struct_size = sizeof plugin,
                                   .abi_version = GB_ABI_VERSION,
                                   .kind = GB_KIND_ORACLE,
                                   .name = "disc",
                                   .version = "1",
                                   .summary = "Keeps the generators' outputs within a disc.",
                                   .option_count = sizeof options / sizeof *options,
                                   .options = options,
                                   .create = create,
                                   .destroy = free,
                                   .vtable = &vtable,
                                   .find_extension = find_extension};
  return &plugin;
}
