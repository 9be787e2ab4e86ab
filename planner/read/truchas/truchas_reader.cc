#include "planner/read/truchas/truchas_reader.h"

#include <fmt/core.h>

#include "planner/base/text.h"
#include "planner/read/container/containers.h"
#include "planner/read/truchas/command_reader.h"
#include "planner/read/truchas/deck.h"

namespace glidepath {
namespace {

using truchas::Group;

std::optional<Spacing> SpacingOf(const truchas::Variable<double>& variable, double factor) {
  if (variable.value.value_or(0) <= 0) return std::nullopt;
  return Spacing{factor * *variable.value, variable.line};
}

// The caller's settings stand in for the deck's.
Input InputFor(const Group& group, const JobOptions& options) {
  const Scale scale = {options.time_scale.value_or(group.time_scale_factor.value.value_or(1)),
                       options.coord_scale.value_or(group.coord_scale_factor.value.value_or(1))};
  Vec start;
  for (const Axis axis : {kX, kY, kZ}) start[axis] = group.start_coord[axis].value.value_or(0);
  return {
      .machine = options.machine.value_or(Machine{.name = "as-written"}),
      .start = scale.Position(options.start_position.value_or(start)),
      .start_time_s = scale.time * options.start_time.value_or(group.start_time.value.value_or(0)),
      .scale = scale,
      .scales_itself = true,
      .as_written = !options.machine && !options.path.overrides_mode(),
      .name = PrintableText(group.name.value.value_or("")),
      .plot_dt = SpacingOf(group.plotfile_dt, scale.time),
      .partition_ds = SpacingOf(group.partition_ds, scale.coord)};
}

}  // namespace

bool LooksLikeTruchas(const TextSample& sample) {
  return FirstInJsonList(sample.head).has_value() || truchas::LooksLikeDeck(sample);
}

absl::StatusOr<Input> PrepareTruchas(const ReadRequest& request) {
  Group group;
  if (truchas::LooksLikeDeck(request.sample) || !FirstInJsonList(request.sample.head)) {
    auto chosen = truchas::ChooseGroup(request.document, request.options.name, request.diagnostics);
    if (!chosen.ok()) return chosen.status();
    if (!chosen->has_value()) return Input{};
    group = **std::move(chosen);
  }
  Input input = InputFor(group, request.options);
  truchas::CommandOptions options = {.list = {.allows_comments = true},
                                     .scale = input.scale,
                                     .start = input.start,
                                     .as_written = input.as_written};
  const Document* commands = &request.document;
  std::shared_ptr<const Document> string;
  if (group.command_string.value) {
    string = std::make_shared<MemoryDocument>(*std::move(group.command_string.value));
    commands = string.get();
    options.list = {.allows_comments = false, .first_line = group.command_string.line};
  } else if (const auto& file = group.command_file.value) {
    const auto found = request.options.attachments.find(PrintableText(*file));
    if (found == request.options.attachments.end()) {
      request.diagnostics.Error(code::kMissingFile, group.command_file.line,
                                fmt::format("COMMAND_FILE {} was not found; it must be a readable "
                                            "file, and be sent with the deck",
                                            Quoted(*file)));
      return Input{};
    }
    commands = found->second;
    input.file = PrintableText(*file);
  }
  input.open = [commands, string, options](Diagnostics& diagnostics) {
    return std::make_unique<truchas::CommandReader>(*commands, options, diagnostics);
  };
  return input;
}

std::optional<std::string> CommandFileOf(const Document& document, std::string_view name) {
  const absl::StatusOr<Contents> contents = OpenContainer(document, name);
  const Document& text = contents.ok() && contents->toolpath ? *contents->toolpath : document;
  if (!truchas::LooksLikeDeck(SampleText(text).value_or(TextSample{}))) return std::nullopt;
  Diagnostics ignored;
  const auto chosen = truchas::ChooseGroup(text, name, ignored);
  return chosen.ok() && chosen->has_value() ? (*chosen)->command_file.value : std::nullopt;
}

}  // namespace glidepath
