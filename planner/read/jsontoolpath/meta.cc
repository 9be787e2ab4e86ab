#include "planner/read/jsontoolpath/meta.h"

#include <fmt/core.h>

#include <map>
#include <string>
#include <vector>

#include "planner/model/text.h"
#include "planner/read/json/json_reader.h"

namespace glidepath::jsontoolpath {
namespace {

using Kind = JsonReader::Kind;

// The strings and numbers of a JSON text by their paths, such as "/materials/0".
class Leaves {
 public:
  // Keeps only what lies under the top-level keys that start with one of `wanted`.
  bool Read(JsonReader& json, std::initializer_list<std::string_view> wanted) {
    json.Enter(Kind::kObject);
    for (std::string_view key; json.NextKey(key);) {
      const bool keeps =
          std::ranges::any_of(wanted, [&](auto name) { return key.starts_with(name); });
      keeps ? Add(json, "/" + std::string(key)) : static_cast<void>(json.SkipValue());
    }
    return json.Finish();
  }

  [[nodiscard]] double Number(const std::string& path, double otherwise) const {
    const auto found = numbers_.find(path);
    return found == numbers_.end() ? otherwise : found->second;
  }

  [[nodiscard]] std::string Text(const std::string& path, const std::string& otherwise = "") const {
    const auto found = texts_.find(path);
    return found == texts_.end() ? otherwise : found->second;
  }

  [[nodiscard]] bool HasNumberUnder(const std::string& path) const {
    const auto found = numbers_.lower_bound(path);
    return found != numbers_.end() && found->first.starts_with(path);
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion): the length of the path bounds the depth.
  void Add(JsonReader& json, const std::string& path) {
    constexpr std::size_t kLongestPath = 200;
    constexpr std::size_t kMostLeaves = 20000;
    const bool room = path.size() < kLongestPath && numbers_.size() + texts_.size() < kMostLeaves;
    const Kind kind = room ? json.Peek() : Kind::kOther;
    std::string_view text;
    if (kind == Kind::kObject) {
      for (json.Enter(kind); json.NextKey(text);) Add(json, fmt::format("{}/{}", path, text));
    } else if (kind == Kind::kArray) {
      json.Enter(kind);
      for (int i = 0; json.NextElement(); ++i) Add(json, fmt::format("{}/{}", path, i));
    } else if (JsonNumber number; kind == Kind::kNumber && json.ReadNumber(number)) {
      numbers_[path] = number.value;
    } else if (kind == Kind::kString && json.ReadString(text)) {
      texts_[path] = text;
    } else {
      json.SkipValue();
    }
  }

  std::map<std::string, double> numbers_;
  std::map<std::string, std::string> texts_;
};

void SetAxis(const Leaves& meta, const std::string& speeds, const std::string& ramps,
             std::initializer_list<std::string_view> keys, Axis axis, Machine& machine) {
  machine.axes.set(axis);
  for (const std::string_view key : keys) {
    const auto read = [&](const std::string& path, Vec& limits) {
      limits[axis] = meta.Number(fmt::format("{}/{}", path, key), limits[axis]);
    };
    read(speeds + "/max_speed_mm_per_second", machine.axis_velocity);
    read(ramps + "/acceleration/rate_mm_per_s_sq", machine.axis_acceleration);
    read(ramps + "/acceleration/max_speed_change_mm_per_s", machine.axis_velocity_step);
  }
}

Machine MachineOf(const Leaves& meta) {
  const std::string config = "/machine_config";
  Machine machine = {
      .name = PrintableText(
          meta.Text(config + "/bot_type", meta.Text("/bot_type", "makerbot")).substr(0, 64))};
  for (const Axis axis : {kX, kY, kZ})
    SetAxis(meta, config, config, {kAxisNames[axis]}, axis, machine);
  // An extruder's limits depend on its model and on the filament.
  for (const int tool : {0, 1}) {
    const std::string profile =
        fmt::format("{}/extruder_profiles/{}", config,
                    meta.Text(fmt::format("/tool_types/{}", tool), meta.Text("/tool_type")));
    const std::string material =
        meta.Text(fmt::format("/materials/{}", tool), meta.Text("/material"));
    SetAxis(meta, profile, fmt::format("{}/materials/{}", profile, material),
            {"a", tool == 0 ? "a" : "b"}, tool == 0 ? kE : kE2, machine);
  }
  return machine;
}

ArchiveFacts FactsOf(const Leaves& meta) {
  const auto name = [&](const std::string& path) {
    return PrintableText(meta.Text(path).substr(0, 64));
  };
  ArchiveFacts facts = {.bot_type = name("/bot_type"),
                        .platform_temperature = meta.Number("/platform_temperature", 0),
                        .chamber_temperature = meta.Number("/chamber_temperature", 0)};
  for (const std::string tool : {"0", "1"}) {
    if (const std::string type = name("/tool_types/" + tool); !type.empty())
      facts.tool_types.push_back(type);
    if (const std::string type = name("/materials/" + tool); !type.empty())
      facts.materials.push_back(type);
    facts.extruder_temperatures.push_back(meta.Number(
        "/extruder_temperatures/" + tool, meta.Number("/toolhead_" + tool + "_temperature", 0)));
  }
  return facts;
}

}  // namespace

Meta ReadMeta(std::string_view json, Diagnostics& diagnostics) {
  const auto warn = [&](const std::string& cause) {
    diagnostics.Warn(code::kIgnored, 1, fmt::format("meta.json is not used: {}", cause));
    return Meta{};
  };
  const MemoryDocument document{std::string(json)};
  JsonReader reader(document, false);
  Leaves leaves;
  if (!leaves.Read(reader, {"machine_config", "bot_type", "tool_type", "material", "toolhead_",
                            "extruder_temp", "platform_temp", "chamber_temp"})) {
    return warn(fmt::format("line {}: {}", reader.fault().source, reader.fault().message));
  }
  Meta meta;
  meta.facts = FactsOf(leaves);
  if (leaves.HasNumberUnder("/machine_config/acceleration/")) meta.machine = MachineOf(leaves);
  if (const absl::Status status = CheckMachine(meta.machine.value_or(Machine{})); !status.ok()) {
    return warn(MessageOf(status));
  }
  for (const Axis axis : {kX, kY, kZ}) {
    meta.start[axis] =
        leaves.Number(fmt::format("/machine_config/start_position/{}", kAxisNames[axis]), 0);
  }
  return meta;
}

}  // namespace glidepath::jsontoolpath
