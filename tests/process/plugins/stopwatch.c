/* A sampler that has variations of the MILP's answer judged, and logs the CPU time per sample. */
#define _POSIX_C_SOURCE 200809L /* for clock_gettime */
#include <gridbrace/plugin.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { batch_size = 64, batches = 1000 };

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  (void)error;
  *self = (void*)setup;
  return GB_OK;
}

static void destroy(void* self) { (void)self; }

static double cpu_microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

/* Gives the first storage a power that no sample has had, and too small to break a linear rule. */
static void vary(const gb_setup* setup, double* point, size_t serial) {
  size_t column = 0;
  while (setup->features[column].role != GB_STORAGE_MW) {
    ++column;
  }
  point[column] += 1e-14 * (double)(serial * 40503 % 65537); /* shuffled: few improve on the best */
}

static gb_status sample(void* self, const gb_round* round, const gb_evaluator* evaluator,
                        gb_error* error) {
  const gb_setup* setup = self;
  const size_t changed_steps = (size_t)gb_find(setup->options, "changed_steps")->numbers[0];
  const int single = changed_steps == 0;
  const size_t width = setup->point_width * (single ? 1 : setup->step_count);
  double* values = malloc(batch_size * width * sizeof *values);
  int32_t steps[batch_size];
  const gb_points points = {sizeof points, batch_size, width, single ? steps : NULL, values};
  gb_status status = values != NULL ? GB_OK : GB_FAILED;
  double spent = 0;
  for (size_t serial = 0; serial < (size_t)batches * batch_size && status == GB_OK;) {
    for (size_t i = 0; i < batch_size; ++i) {
      double* point = values + i * width;
      const size_t step = ++serial % setup->step_count;
      steps[i] = (int32_t)step;
      memcpy(point, round->answer->point + (single ? step * width : 0), width * sizeof *point);
      for (size_t k = 0; k < (single ? 1 : changed_steps); ++k) {
        const size_t place = single ? 0 : (step + k) % setup->step_count;
        vary(setup, point + place * setup->point_width, serial);
      }
    }
    const gb_sample* const* samples = NULL;
    const double before = cpu_microseconds();
    status = evaluator->evaluate(evaluator->context, &points, 0, &samples, error);
    spent += cpu_microseconds() - before;
  }
  free(values);
  char message[64];
  snprintf(message, sizeof message, "microseconds per sample: %f", spent / batches / batch_size);
  setup->host->log(setup->host->context, GB_LOG_INFO, message);
  return status;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_option options[] = {{"changed_steps", GB_OPTION_INTEGER, "0", 0, 1e6, NULL,
                                       "New steps in each schedule; 0 proposes single steps."}};
  static const gb_sampler_vtable vtable = {sizeof vtable, sample};
  static const gb_plugin plugin = {
      sizeof plugin, GB_ABI_VERSION, GB_KIND_SAMPLER, "stopwatch", "1", "Times the host.", 1,
      options,       create,         destroy,         &vtable,     NULL};
  return &plugin;
}
