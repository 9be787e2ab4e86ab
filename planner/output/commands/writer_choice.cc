#include "planner/output/commands/writer_choice.h"

#include <algorithm>

#include "planner/pipeline/pass.h"

namespace glidepath {
namespace {

// The caller's word stands before the source archive's, and that before the machine's name.
ArchiveFacts FactsFor(const Input& input, const ArchiveFacts& given) {
  ArchiveFacts facts = input.archive;
  if (!given.bot_type.empty()) facts.bot_type = given.bot_type;
  if (!given.tool_types.empty()) facts.tool_types = given.tool_types;
  if (!given.materials.empty()) facts.materials = given.materials;
  if (facts.bot_type.empty() && input.machine.name.starts_with("replicator")) {
    facts.bot_type = input.machine.name;
    std::ranges::replace(facts.bot_type, '-', '_');
  }
  return facts;
}

}  // namespace

absl::StatusOr<WriterSetup> ChooseWriter(const Input& input, const JobOptions& options) {
  const Timing timing = ChooseTiming(input, options.path);
  WriterSetup setup = {
      .kind = options.output.kind,
      .options = options.output.commands,
      .machine = input.machine,
      .format = input.format,
      .dialect = input.dialect,
      .is_scaled = input.scale != Scale{},
      .start = input.start,
      .origin = input.origin,
      .path = options.path,
      .first_control = input.as_written ? PathControl{PathMode::kExactStop}
                                        : options.path.FirstControl(input.machine),
      .follows_path_modes = timing == Timing::kPathControl || timing == Timing::kAsWritten};
  setup.options.archive = FactsFor(input, setup.options.archive);
  std::optional<Dialect>& target = setup.options.target;
  if (setup.kind != OutputKind::kGcode) {
    target.reset();
  } else if (!target) {
    const Dialect usual =
        input.format == Format::kJsonToolpath ? Dialect::kMarlin : Dialect::kLinuxCnc;
    target = input.machine.dialect.value_or(input.dialect.value_or(usual));
  }
  if (target == Dialect::kRepRap) {
    return absl::InvalidArgumentError(
        "G-code is not written for reprap; name the target: linuxcnc, grbl, marlin or klipper");
  }
  if (setup.options.progress && !(target && IsPrinterDialect(*target))) {
    return absl::InvalidArgumentError("only marlin and klipper have progress lines (M73)");
  }
  return setup;
}

}  // namespace glidepath
