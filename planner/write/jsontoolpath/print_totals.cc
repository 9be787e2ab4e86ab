#include "planner/write/jsontoolpath/print_totals.h"

#include <fmt/format.h>

#include <vector>

#include "planner/model/decimal.h"
#include "planner/model/json_text.h"
#include "planner/model/text.h"

namespace glidepath {
namespace {

std::string Degrees(double given, double otherwise) {
  return DecimalText(given > 0 ? given : otherwise, 0);
}

std::vector<std::string> Names(std::vector<std::string> names) {
  for (std::string& name : names) name = JsonString(PrintableText(name));
  return names;
}

std::string Box(const Bounds& box) {
  std::vector<std::string> sides;
  for (const Axis axis : {kX, kY, kZ}) {
    sides.push_back(fmt::format(R"("{0}_min": {1}, "{0}_max": {2})", kAxisNames[axis],
                                DecimalText(box.min[axis]), DecimalText(box.max[axis])));
  }
  return fmt::format("{{{}}}", fmt::join(sides, ", "));
}

}  // namespace

std::string MetaJson(const PrintTotals& totals, const ArchiveFacts& facts, double duration_s,
                     std::uint32_t checksum) {
  std::vector<std::string> fields;
  const auto add = [&](std::string_view key, const std::string& value) {
    fields.push_back(fmt::format(R"(  "{}": {})", key, value));
  };
  // Firmware reads some of these for the first tool alone, and some as a list.
  const auto add_each = [&](std::string_view one, std::string_view all,
                            const std::vector<std::string>& values) {
    if (values.empty()) return;
    add(one, values.front());
    add(all, fmt::format("[{}]", fmt::join(values, ", ")));
  };
  std::vector<std::string> temperatures;
  std::vector<std::string> distances;
  for (std::size_t tool = 0; tool < (totals.has_second_tool ? 2 : 1); ++tool) {
    const double known =
        tool < facts.extruder_temperatures.size() ? facts.extruder_temperatures[tool] : 0;
    temperatures.push_back(Degrees(known, totals.extruder_temperatures[tool]));
    distances.push_back(DecimalText(totals.extrusion_mm[tool]));
  }
  add("version", totals.has_second_tool ? R"("3.0.0")" : R"("1.2.0")");
  if (!facts.bot_type.empty()) add("bot_type", Names({facts.bot_type}).front());
  add("uuid", fmt::format(R"("{:08x}-0000-8000-8000-{:012x}")", checksum, totals.commands));
  add("duration_s", DecimalText(duration_s));
  add("commanded_duration_s", DecimalText(totals.commanded_duration_s));
  add("total_commands", fmt::format("{}", totals.commands));
  add("num_z_layers", fmt::format("{}", totals.layers));
  add("num_z_transitions", fmt::format("{}", totals.z_transitions));
  if (const std::optional<Bounds>& box = totals.printed ? totals.printed : totals.moved)
    add("bounding_box", Box(*box));
  add_each("extrusion_distance_mm", "extrusion_distances_mm", distances);
  add_each("extruder_temperature", "extruder_temperatures", temperatures);
  add_each("tool_type", "tool_types", Names(facts.tool_types));
  add_each("material", "materials", Names(facts.materials));
  add("platform_temperature", Degrees(facts.platform_temperature, totals.platform_temperature));
  const std::string chamber = Degrees(facts.chamber_temperature, totals.chamber_temperature);
  add("chamber_temperature", chamber == "0" ? "null" : chamber);
  return fmt::format("{{\n{}\n}}\n", fmt::join(fields, ",\n"));
}

}  // namespace glidepath
