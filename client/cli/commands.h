// Runs the chosen command, on a server or on the service in this process.
#pragma once

#include "client/cli/arguments.h"
#include "client/cli/exit_status.h"

namespace glidepath::cli {

// Writes results to standard output or -o, and everything else to standard error.
ExitStatus Run(const Arguments& arguments);

}  // namespace glidepath::cli
