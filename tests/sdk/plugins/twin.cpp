/// Built twice under different names, so that two plugins have a class of the same name.
#include <gridbrace/sampler.hpp>

struct Twin {
  static gridbrace::sdk::About about() { return {TWIN_NAME, "1.0.0", "Proposes nothing."}; }
  explicit Twin(const gridbrace::sdk::Setup& /*setup*/) {}
  static void sample(const gb_round& /*round*/, const gridbrace::sdk::Evaluator& /*evaluator*/) {}
};

const gb_plugin* gridbrace_plugin() { return gridbrace::sdk::sampler_plugin<Twin>(); }
