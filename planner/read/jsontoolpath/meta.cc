#include "planner/read/jsontoolpath/meta.h"

#include <fmt/core.h>

#include <array>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

#include "planner/base/text.h"

namespace glidepath::jsontoolpath {
namespace {

using Json = nlohmann::json;

// Most of a meta.json is the slicer's own settings, which are dropped as they are parsed.
constexpr auto kMetaKeys = std::to_array<std::string_view>({"bot_type",
                                                            "build_plane_temperature",
                                                            "chamber_temperature",
                                                            "extruder_temperature",
                                                            "extruder_temperatures",
                                                            "extrusion_distance_a_mm",
                                                            "extrusion_distance_b_mm",
                                                            "extrusion_distance_mm",
                                                            "extrusion_distances_mm",
                                                            "extrusion_mass_a_grams",
                                                            "extrusion_mass_b_grams",
                                                            "extrusion_mass_g",
                                                            "extrusion_masses_g",
                                                            "machine_config",
                                                            "material",
                                                            "materials",
                                                            "platform_temperature",
                                                            "printer_settings",
                                                            "tool_type",
                                                            "tool_types",
                                                            "toolhead_0_temperature",
                                                            "toolhead_1_temperature"});

// Throws if the text is not JSON, or would take far more memory than any real one.
Json ParseMeta(std::string_view text) {
  constexpr int kMostDepth = 64;
  constexpr int kMostEvents = 20000;
  bool is_wanted = true;
  int events = 0;
  return Json::parse(text, [&](int depth, Json::parse_event_t event, const Json& value) {
    if (depth == 1 && event == Json::parse_event_t::key)
      is_wanted = std::ranges::count(kMetaKeys, value.get_ref<const std::string&>()) > 0;
    if (depth > kMostDepth || (is_wanted && ++events > kMostEvents))
      throw std::length_error("it has too many values, or nests too deep");
    return depth == 0 || is_wanted;
  });
}

// These give null, or the default, for what is missing or of another type.
const Json& MemberOf(const Json& object, std::string_view key) {
  static const Json kMissing;
  const auto found = object.find(std::string(key));
  return found == object.end() ? kMissing : *found;
}

double NumberOr(const Json& value, double otherwise) {
  return value.is_number() ? value.get<double>() : otherwise;
}

std::string NameIn(const Json& value) {
  return value.is_string() ? PrintableText(value.get_ref<const std::string&>().substr(0, 64)) : "";
}

// A tool's value is in a list, under the first tool's own key, or under the key that archives
// without a version have.
const Json& OfTool(const Json& meta, std::size_t tool, std::string_view list,
                   std::string_view first, std::string_view unversioned = "") {
  if (const Json& all = MemberOf(meta, list); all.is_array() && tool < all.size()) return all[tool];
  return MemberOf(meta, tool == 0 && !MemberOf(meta, first).is_null() ? first : unversioned);
}

void SetAxis(const Json& speeds, const Json& ramps, std::initializer_list<std::string_view> keys,
             Axis axis, Machine& machine) {
  machine.axes.set(axis);
  const Json& acceleration = MemberOf(ramps, "acceleration");
  for (const std::string_view key : keys) {
    const auto read = [&](const Json& each_axis, Vec& limits) {
      limits[axis] = NumberOr(MemberOf(each_axis, key), limits[axis]);
    };
    read(MemberOf(speeds, "max_speed_mm_per_second"), machine.axis_velocity);
    read(MemberOf(acceleration, "rate_mm_per_s_sq"), machine.axis_acceleration);
    read(MemberOf(acceleration, "max_speed_change_mm_per_s"), machine.axis_velocity_step);
  }
}

Machine MachineOf(const Json& config, const ArchiveFacts& facts) {
  Machine machine = {.name = NameIn(MemberOf(config, "bot_type"))};
  if (machine.name.empty()) machine.name = facts.bot_type.empty() ? "makerbot" : facts.bot_type;
  for (const Axis axis : {kX, kY, kZ}) SetAxis(config, config, {kAxisNames[axis]}, axis, machine);
  // An extruder's limits depend on its model and on the filament.
  for (const std::size_t tool : {0, 1}) {
    const auto own = [&](const std::vector<std::string>& names) {
      return names.empty() ? "" : names[std::min(tool, names.size() - 1)];
    };
    const Json& profile = MemberOf(MemberOf(config, "extruder_profiles"), own(facts.tool_types));
    SetAxis(profile, MemberOf(MemberOf(profile, "materials"), own(facts.materials)),
            {"a", tool == 0 ? "a" : "b"}, tool == 0 ? kE : kE2, machine);
  }
  return machine;
}

double PlatformTemperature(const Json& meta) {
  // An archive without a version names a temperature even for a platform that stays cold.
  const Json& settings = MemberOf(meta, "printer_settings");
  const bool heats = MemberOf(settings, "heat_platform") == true;
  return NumberOr(MemberOf(meta, "platform_temperature"),
                  heats ? NumberOr(MemberOf(settings, "platform_temperature"), 0) : 0);
}

void AddTool(const Json& meta, std::size_t tool, ArchiveFacts& facts) {
  const auto add_name = [&](std::string_view one, std::vector<std::string>& names) {
    const std::string name = NameIn(OfTool(meta, tool, fmt::format("{}s", one), one));
    if (name.empty()) return;
    names.resize(tool);
    names.push_back(name);
  };
  add_name("tool_type", facts.tool_types);
  add_name("material", facts.materials);
  facts.extruder_temperatures.push_back(
      NumberOr(OfTool(meta, tool, "extruder_temperatures", "extruder_temperature",
                      fmt::format("toolhead_{}_temperature", tool)),
               0));
  const char axis = tool == 0 ? 'a' : 'b';
  const double grams = NumberOr(OfTool(meta, tool, "extrusion_masses_g", "extrusion_mass_g",
                                       fmt::format("extrusion_mass_{}_grams", axis)),
                                0);
  const double length_mm =
      NumberOr(OfTool(meta, tool, "extrusion_distances_mm", "extrusion_distance_mm",
                      fmt::format("extrusion_distance_{}_mm", axis)),
               0);
  facts.filament_grams_per_mm.push_back(grams > 0 && length_mm > grams ? grams / length_mm : 0);
}

ArchiveFacts FactsOf(const Json& meta) {
  ArchiveFacts facts = {.bot_type = NameIn(MemberOf(meta, "bot_type")),
                        .platform_temperature = PlatformTemperature(meta),
                        .chamber_temperature = NumberOr(MemberOf(meta, "chamber_temperature"), 0)};
  if (const Json& plane = MemberOf(meta, "build_plane_temperature"); plane.is_number())
    facts.build_plane_temperature = plane.get<double>();
  for (const std::size_t tool : {0, 1}) AddTool(meta, tool, facts);
  return facts;
}

}  // namespace

Meta ReadMeta(std::string_view json, Diagnostics& diagnostics) {
  const auto warn = [&](std::string_view cause) {
    diagnostics.Warn(code::kIgnored, 1, "meta.json is not used: " + Shortened(cause, 200));
    return Meta{};
  };
  Json root;
  try {
    root = ParseMeta(json);
  } catch (const Json::exception& fault) {
    // The message starts with the exception's name, in brackets.
    const std::string_view message = fault.what();
    return warn(message.substr(message.find(' ') + 1));
  } catch (const std::length_error& fault) {
    return warn(fault.what());
  }
  if (!root.is_object()) return warn("it is not a JSON object");

  Meta meta;
  meta.facts = FactsOf(root);
  const Json& config = MemberOf(root, "machine_config");
  if (const Json& ramps = MemberOf(config, "acceleration"); ramps.is_object() && !ramps.empty())
    meta.machine = MachineOf(config, meta.facts);
  if (const absl::Status status = CheckMachine(meta.machine.value_or(Machine{})); !status.ok()) {
    return warn(MessageOf(status));
  }
  for (const Axis axis : {kX, kY, kZ})
    meta.start[axis] = NumberOr(MemberOf(MemberOf(config, "start_position"), kAxisNames[axis]), 0);
  return meta;
}

}  // namespace glidepath::jsontoolpath
