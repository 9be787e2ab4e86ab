// `glidepath stream`: plans a job, spools it, and runs it on a machine.
#pragma once

#include "client/cli/arguments.h"
#include "client/cli/exit_status.h"
#include "client/client.h"

namespace glidepath::cli {

ExitStatus Stream(const Client& client, v1::Job job, const Arguments& arguments);

}  // namespace glidepath::cli
