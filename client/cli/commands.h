// plan, estimate and validate.
#pragma once

#include "client/cli/arguments.h"
#include "client/cli/exit_status.h"

namespace glidepath::cli {

// Writes results to standard output or -o, and everything else to standard error.
ExitStatus Run(const Arguments& arguments);

}  // namespace glidepath::cli
