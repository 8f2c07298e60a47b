#include "cli/commands.hpp"

int main(int argc, char** argv) { return gridbrace::cli::run_command_line(argc, argv); }
