#include "client/cli/preamble.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "client/machines/reading.h"
#include "planner/model/decimal.h"
#include "planner/model/text.h"

namespace glidepath::cli {
namespace {

double SettingOf(const google::protobuf::RepeatedPtrField<v1::DeviceSetting>& settings, int index) {
  const auto found = std::ranges::find(settings, index, &v1::DeviceSetting::index);
  return found == settings.end() ? 0 : found->value();
}

std::map<std::string, double> ValuesOf(const v1::MachineState& state) {
  return {{"{x}", state.position().x()},
          {"{y}", state.position().y()},
          {"{z}", state.position().z()},
          {"{work_x}", state.work_position().x()},
          {"{work_y}", state.work_position().y()},
          {"{work_z}", state.work_position().z()},
          {"{feed}", state.feed() * 60},
          {"{tool}", state.tool()},
          {"{tool_temperature}", SettingOf(state.tool_heaters(), state.tool())},
          {"{bed_temperature}", state.bed_heater()},
          {"{chamber_temperature}", state.chamber_heater()},
          {"{fan}", std::round(255 * SettingOf(state.fans(), 0))},
          {"{spindle}", std::abs(state.spindle_rpm())}};
}

}  // namespace

absl::StatusOr<std::string> ReadPreamble(const std::string& path, const v1::MachineState* state) {
  constexpr std::size_t kMostBytes = std::size_t{64} * 1024;
  machines::Reading reading("preamble");
  std::string text = reading.Load(path).text;
  if (reading.failed() || text.size() >= kMostBytes) {
    return absl::InvalidArgumentError(
        fmt::format("the preamble {} must be a readable file of under 64 KiB", path));
  }

  const std::map<std::string, double> values =
      state == nullptr ? std::map<std::string, double>() : ValuesOf(*state);
  for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{', open)) {
    const std::string name = text.substr(open, text.find('}', open) - open + 1);
    const auto found = values.find(name);
    if (found == values.end()) {
      return absl::InvalidArgumentError(fmt::format(
          "{}:{}: {} has no value{}", path, 1 + std::count(text.data(), &text[open], '\n'),
          Quoted(name), state == nullptr ? " unless the job is restarted" : ""));
    }
    text.replace(open, name.size(), DecimalText(found->second, 4));
  }
  return text;
}

}  // namespace glidepath::cli
