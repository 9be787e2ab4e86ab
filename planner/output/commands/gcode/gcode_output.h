// G-code as the output, for a mill (CncWriter) or a printer (PrinterWriter).
#pragma once

#include "planner/output/commands/command_output.h"

namespace glidepath {

// The target is the caller's, or else the machine's dialect, or else the document's. Fails with
// INVALID_ARGUMENT if no G-code is written for it.
absl::StatusOr<WriterSetup> GcodeSetupFor(const OutputContext& context);

OpenedOutput OpenGcode(const OutputContext& context, Diagnostics& diagnostics);

}  // namespace glidepath
