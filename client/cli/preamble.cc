#include "client/cli/preamble.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "client/machines/reading.h"
#include "planner/model/axes.h"
#include "planner/model/decimal.h"
#include "planner/model/text.h"

namespace glidepath::cli {
namespace {

double SettingOf(const google::protobuf::RepeatedPtrField<v1::DeviceSetting>& settings, int index) {
  const auto found = std::ranges::find(settings, index, &v1::DeviceSetting::index);
  return found == settings.end() ? 0 : found->value();
}

// A name's text, or why it has none.
using Values = std::map<std::string, absl::StatusOr<std::string>>;

std::string Number(double value) { return DecimalText(value, 4); }

std::string SpindleCommand(double rpm) {
  return rpm == 0 ? "M5" : (rpm > 0 ? "M3 S" : "M4 S") + Number(std::abs(rpm));
}

std::string CoolantCommands(const v1::MachineState& state) {
  if (state.mist()) return state.flood() ? "M7\nM8" : "M7";
  return state.flood() ? "M8" : "M9";
}

// A machine that has just been turned on is in G54, with no tool length and no G92.
absl::StatusOr<std::string> WorkCoordinate(double value, double shift, std::string_view modes_due) {
  if (shift != 0) {
    return absl::InvalidArgumentError(
        "counts from a G92 or its kin, which is restated only after the preamble; use machine "
        "coordinates");
  }
  for (const std::string_view code : {"G43", "G55", "G56", "G57", "G58", "G59"}) {
    if (modes_due.find(code) != std::string_view::npos)
      return absl::InvalidArgumentError(fmt::format("counts from {}; put {{modes}} before", code));
  }
  return Number(value);
}

Values ValuesOf(const v1::RestartPoint& restart, const absl::StatusOr<double>& stopped_z,
                bool has_set_modes) {
  const v1::MachineState& state = restart.state();
  const v1::Position& work = state.work_position();
  const std::string modes_due = has_set_modes ? "" : state.modes();
  Values values = {{"{x}", Number(state.position().x())},
                   {"{y}", Number(state.position().y())},
                   {"{z}", Number(state.position().z())},
                   {"{work_x}", WorkCoordinate(work.x(), restart.shift().x(), modes_due)},
                   {"{work_y}", WorkCoordinate(work.y(), restart.shift().y(), modes_due)},
                   {"{work_z}", WorkCoordinate(work.z(), restart.shift().z(), modes_due)},
                   {"{modes}", state.modes()},
                   {"{feed}", Number(state.feed() * kSecondsPerMinute)},
                   {"{tool}", Number(state.tool())},
                   {"{tool_temperature}", Number(SettingOf(state.tool_heaters(), state.tool()))},
                   {"{bed_temperature}", Number(state.bed_heater())},
                   {"{chamber_temperature}", Number(state.chamber_heater())},
                   {"{fan}", Number(std::round(255 * SettingOf(state.fans(), 0)))},
                   {"{spindle}", Number(std::abs(state.spindle_rpm()))},
                   {"{start_spindle}", SpindleCommand(state.spindle_rpm())},
                   {"{start_coolant}", CoolantCommands(state)},
                   {"{stopped_z}",
                    absl::InvalidArgumentError("has no value: " + MessageOf(stopped_z.status()))}};
  if (stopped_z.ok()) values["{stopped_z}"] = Number(*stopped_z);
  return values;
}

}  // namespace

absl::StatusOr<std::string> ReadPreamble(const std::string& path, const v1::Summary& summary,
                                         const absl::StatusOr<double>& stopped_z) {
  constexpr std::size_t kMostBytes = std::size_t{64} * 1024;
  machines::Reading reading("preamble");
  const std::string text = reading.Load(path).text;
  if (reading.failed() || text.size() >= kMostBytes) {
    return absl::InvalidArgumentError(
        fmt::format("the preamble {} must be a readable file of under 64 KiB", path));
  }

  Values values = summary.has_restart() ? ValuesOf(summary.restart(), stopped_z, false) : Values();
  const absl::Status unknown = absl::InvalidArgumentError(
      summary.has_restart() ? "has no value" : "has no value unless the job is restarted");
  std::string filled;
  std::size_t done = 0;
  for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{', done)) {
    const std::size_t close = std::min(text.size(), text.find('}', open));
    const std::string name = text.substr(open, close - open + 1);
    const absl::StatusOr<std::string> value = values.try_emplace(name, unknown).first->second;
    if (!value.ok()) {
      return absl::InvalidArgumentError(fmt::format("{}:{}: {} {}", path,
                                                    1 + std::count(text.data(), &text[open], '\n'),
                                                    Quoted(name), MessageOf(value.status())));
    }
    if (name == "{modes}") values = ValuesOf(summary.restart(), stopped_z, true);
    filled += text.substr(done, open - done) + *value;
    done = close + 1;
  }
  filled += text.substr(done);
  return filled.empty() || filled.ends_with('\n') ? filled : filled + '\n';
}

}  // namespace glidepath::cli
