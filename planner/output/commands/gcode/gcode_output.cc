#include "planner/output/commands/gcode/gcode_output.h"

#include <utility>

#include "planner/output/commands/gcode/cnc_writer.h"
#include "planner/output/commands/gcode/printer_writer.h"

namespace glidepath {
namespace {

std::unique_ptr<Writer> NewGcodeWriter(const WriterSetup& setup, Diagnostics& diagnostics) {
  if (IsPrinterDialect(*setup.options.target))
    return std::make_unique<PrinterWriter>(setup, diagnostics);
  return std::make_unique<CncWriter>(setup, diagnostics);
}

}  // namespace

absl::StatusOr<WriterSetup> GcodeSetupFor(const OutputContext& context) {
  const Input& input = context.input;
  WriterSetup setup = WriterSetupFor(context);
  setup.new_writer = NewGcodeWriter;
  std::optional<Dialect>& target = setup.options.target;
  if (!target) {
    const Dialect usual =
        input.format == Format::kJsonToolpath ? Dialect::kMarlin : Dialect::kLinuxCnc;
    target = input.machine.dialect.value_or(input.dialect.value_or(usual));
  }
  if (target == Dialect::kRepRap) {
    return absl::InvalidArgumentError(
        "G-code is not written for reprap; name the target: linuxcnc, grbl, marlin or klipper");
  }
  return setup;
}

OpenedOutput OpenGcode(const OutputContext& context, Diagnostics& /*diagnostics*/) {
  absl::StatusOr<WriterSetup> setup = GcodeSetupFor(context);
  if (!setup.ok()) return setup.status();
  return OpenCommands(context, {.setup = *std::move(setup)});
}

}  // namespace glidepath
