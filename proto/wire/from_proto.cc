#include "proto/wire/from_proto.h"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <vector>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/machine/builtin_machines.h"
#include "planner/output/segments/batches.h"
#include "proto/wire/command_wire.h"
#include "proto/wire/model_fields.h"
#include "proto/wire/pocket_wire.h"

namespace glidepath {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr std::size_t kMaxNameBytes = 256;

// Protobuf would drop what a newer client sends, and the plan would not be the one asked for.
absl::Status CheckAllKnown(const Message& root) {
  for (std::vector<const Message*> open = {&root}; !open.empty();) {
    const Message& message = *open.back();
    open.pop_back();
    const auto& reflection = *message.GetReflection();
    if (const auto& unknown = reflection.GetUnknownFields(message); !unknown.empty()) {
      return absl::InvalidArgumentError(fmt::format("this server does not know field {} of {}",
                                                    unknown.field(0).number(),
                                                    message.GetTypeName()));
    }
    std::vector<const FieldDescriptor*> fields;
    reflection.ListFields(message, &fields);
    for (const FieldDescriptor* field : fields) {
      if (field->is_repeated()) {
        for (int i = 0;
             field->message_type() != nullptr && i < reflection.FieldSize(message, field); ++i) {
          open.push_back(&reflection.GetRepeatedMessage(message, field, i));
        }
        continue;
      }
      if (field->message_type() != nullptr) open.push_back(&reflection.GetMessage(message, field));
      if (field->enum_type() != nullptr &&
          field->enum_type()->FindValueByNumber(reflection.GetEnumValue(message, field)) ==
              nullptr) {
        return absl::InvalidArgumentError(fmt::format("this server does not know value {} of {}",
                                                      reflection.GetEnumValue(message, field),
                                                      field->full_name()));
      }
    }
  }
  return absl::OkStatus();
}

void ReadAxes(const v1::Machine& message, Machine& machine) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const v1::AxisLimits* const given = FindAxis(message, axis);
    machine.axes[axis] = given != nullptr;
    if (given == nullptr) continue;
    const v1::AxisLimits& limits = *given;
    if (limits.has_max_velocity()) machine.axis_velocity[axis] = limits.max_velocity();
    if (limits.has_max_acceleration()) machine.axis_acceleration[axis] = limits.max_acceleration();
    if (limits.has_max_jerk()) machine.axis_jerk[axis] = limits.max_jerk();
    if (limits.has_max_velocity_step())
      machine.axis_velocity_step[axis] = limits.max_velocity_step();
    if (limits.has_min()) machine.travel.min[axis] = limits.min();
    if (limits.has_max()) machine.travel.max[axis] = limits.max();
    machine.home[axis] = limits.home();
  }
}

JunctionDeviation ReadJunctionDeviation(const v1::JunctionDeviation& message) {
  JunctionDeviation model;
  if (message.has_square_corner_velocity()) {
    model.square_corner_velocity = message.square_corner_velocity();
  }
  if (message.has_extruder_corner_velocity()) {
    model.extruder_corner_velocity = message.extruder_corner_velocity();
  }
  if (message.has_minimum_cruise_ratio())
    model.minimum_cruise_ratio = message.minimum_cruise_ratio();
  if (message.has_corner_acceleration()) model.corner_acceleration = message.corner_acceleration();
  return model;
}

PathOptions ReadPath(const v1::PathOptions& message) {
  PathOptions path = {
      .lookahead_moves = message.lookahead_moves(),
      .effort = message.effort() == v1::EFFORT_BEST ? Effort::kBest : Effort::kNormal};
  if (message.mode() != v1::PATH_MODE_UNSPECIFIED) {
    path.mode = static_cast<PathMode>(message.mode() - 1);
  }
  if (message.has_tolerance_mm()) path.tolerance_mm = message.tolerance_mm();
  if (message.has_merge_tolerance_mm()) path.merge_tolerance_mm = message.merge_tolerance_mm();
  return path;
}

absl::Status ReadSetup(const v1::Setup& message, Setup& setup) {
  setup = {.g92_offset = ReadPosition(message.g92_offset()),
           .g28_position = ReadPosition(message.g28_position()),
           .g30_position = ReadPosition(message.g30_position())};
  std::bitset<kWorkSystemNames.size()> seen;
  for (const v1::WorkOffset& offset : message.work_offsets()) {
    const auto index = static_cast<std::size_t>(
        std::ranges::find(kWorkSystemNames, offset.system()) - kWorkSystemNames.begin());
    if (index == seen.size() || seen[index]) {
      return absl::InvalidArgumentError(
          fmt::format("setup: the work system {} is given twice, or is not one of {}",
                      Quoted(offset.system()), fmt::join(kWorkSystemNames, ", ")));
    }
    seen.set(index);
    setup.work_offsets[index] = ReadPosition(offset.offset());
  }
  for (const v1::Tool& tool : message.tools()) {
    const Tool read = {tool.diameter(), {{tool.x_offset(), tool.y_offset(), tool.length()}}};
    if (!setup.tools.emplace(tool.number(), read).second) {
      return absl::InvalidArgumentError(
          fmt::format("setup: tool {} is given twice", tool.number()));
    }
  }
  return absl::OkStatus();
}

void ReadScaling(const v1::Scaling& scaling, JobOptions& options) {
  if (scaling.has_start_coord()) options.start_position = ReadPosition(scaling.start_coord());
  if (scaling.has_start_time()) options.start_time = scaling.start_time();
  if (scaling.has_time_scale()) options.time_scale = scaling.time_scale();
  if (scaling.has_coord_scale()) options.coord_scale = scaling.coord_scale();
}

absl::StatusOr<Machine> ReadMachine(const v1::Machine& message) {
  if (message.name().size() > kMaxNameBytes) {
    return absl::InvalidArgumentError(
        fmt::format("machine: name is longer than {} bytes", kMaxNameBytes));
  }
  Machine machine = {.name = PrintableText(message.name())};
  if (absl::Status status = ReadDialect(message.dialect(), machine.dialect); !status.ok()) {
    return status;
  }
  if (message.has_max_velocity()) machine.max_velocity = message.max_velocity();
  if (message.has_max_acceleration()) machine.max_acceleration = message.max_acceleration();
  if (message.has_axes()) ReadAxes(message, machine);
  if (message.has_default_tolerance()) machine.default_tolerance_mm = message.default_tolerance();
  if (message.has_junction_deviation()) {
    machine.junction_deviation = ReadJunctionDeviation(message.junction_deviation());
  }
  if (message.has_firmware_retraction()) {
    const v1::FirmwareRetraction& given = message.firmware_retraction();
    FirmwareRetraction& retraction = machine.firmware_retraction.emplace();
    retraction.length = given.length();
    if (given.has_velocity()) retraction.velocity = given.velocity();
  }
  machine.requires_homing = message.require_homing();
  if (message.has_max_spindle_rpm()) machine.max_spindle_rpm = message.max_spindle_rpm();
  machine.starts_in_inches = message.starts_in_inches();
  machine.has_filament_changer = message.filament_changer();
  machine.has_mist_coolant = message.mist_coolant();
  machine.keeps_extrusion_mode = message.keeps_extrusion_mode();
  if (message.has_pauses()) {
    machine.pause_commands.emplace();
    for (const std::string& command : message.pauses().commands())
      machine.pause_commands->insert(UpperCased(command));
  }
  for (const v1::FlagCommands& commands : message.flag_commands()) {
    if (machine.flag_commands
            .emplace(commands.flag(), FlagCommands{commands.set(), commands.clear()})
            .second)
      continue;
    return absl::InvalidArgumentError(
        fmt::format("machine: flag {} is given twice", commands.flag()));
  }
  if (absl::Status status = ReadSetup(message.setup(), machine.setup); !status.ok()) return status;
  return machine;
}

OutputOptions ReadOutput(const v1::Output& message) {
  OutputOptions output;
  if (message.has_plotfile()) output.kind = OutputKind::kPlotFile;
  if (message.has_partition()) output.kind = OutputKind::kPartition;
  if (message.plotfile().has_dt()) output.spacing = message.plotfile().dt();
  if (message.partition().has_ds()) output.spacing = message.partition().ds();
  return output;
}

}  // namespace

absl::Status ReadDialect(const std::string& name, std::optional<Dialect>& dialect) {
  dialect = DialectNamed(name);
  if (dialect || name.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format("there is no dialect {}; there are {}",
                                                Quoted(name), fmt::join(kDialectNames, ", ")));
}

absl::StatusOr<JobOptions> OptionsFromProto(const v1::Job& job) {
  if (absl::Status status = CheckAllKnown(job); !status.ok()) return status;
  if (job.output().segments().max_batch_segments() > kMaxBatchSegments) {
    return absl::InvalidArgumentError(
        fmt::format("max_batch_segments must be at most {}", kMaxBatchSegments));
  }
  JobOptions options = {.name = job.input().name(),
                        .block_delete = job.input().block_delete(),
                        .trusts_program_limits = job.input().trust_program_limits(),
                        .quotes_lines = job.input().quote_lines(),
                        .path = ReadPath(job.path()),
                        .output = ReadOutput(job.output()),
                        .restart = ReadRestart(job.restart())};
  if (job.input().format() != v1::FORMAT_UNSPECIFIED) {
    options.format = static_cast<Format>(job.input().format() - 1);
  }
  ReadScaling(job.scaling(), options);
  if (job.has_machine() || !job.machine_name().empty()) {
    absl::StatusOr<Machine> machine =
        job.has_machine() ? ReadMachine(job.machine()) : FindBuiltinMachine(job.machine_name());
    if (!machine.ok()) return machine.status();
    options.machine = *std::move(machine);
  }
  absl::Status status = ReadDialect(job.input().dialect(), options.dialect);
  status.Update(ReadCommandOutput(job.output(), options.output));
  if (job.has_setup()) status.Update(ReadSetup(job.setup(), options.setup.emplace()));
  status.Update(ReadPocket(job.pocket(), options.pocket));
  status.Update(CheckOptions(options));
  if (!status.ok()) return status;
  return options;
}

}  // namespace glidepath
