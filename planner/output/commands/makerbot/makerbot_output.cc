#include "planner/output/commands/makerbot/makerbot_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>
#include <utility>
#include <vector>

#include "planner/base/decimal.h"
#include "planner/base/text.h"
#include "planner/output/commands/jsontoolpath/packet_writer.h"
#include "planner/output/commands/makerbot/zip_stream.h"

namespace glidepath {
namespace {

using OrderedJson = nlohmann::ordered_json;

// What MakerBot's slicer reckons with for PLA and PVA alike: 1.77 mm across, at 1.24 g/cm^3.
constexpr double kUsualGramsPerMm = std::numbers::pi / 4 * 1.77 * 1.77 * 1.24e-3;

double ToSixDecimals(double value) { return FromUnits(ToUnits(value, 6), 6); }

double KnownOr(double known, double otherwise) { return known > 0 ? known : otherwise; }

double KnownOr(const std::vector<double>& known, std::size_t tool, double otherwise) {
  return KnownOr(tool < known.size() ? known[tool] : 0, otherwise);
}

OrderedJson NameList(const std::vector<std::string>& names) {
  OrderedJson list = OrderedJson::array();
  for (const std::string& name : names) list.push_back(PrintableText(name));
  return list;
}

OrderedJson BoundingBox(const Bounds& box) {
  OrderedJson sides;
  for (const Axis axis : {kX, kY, kZ}) {
    sides[fmt::format("{}_min", kAxisNames[axis])] = ToSixDecimals(box.min[axis]);
    sides[fmt::format("{}_max", kAxisNames[axis])] = ToSixDecimals(box.max[axis]);
  }
  return sides;
}

void AddTools(const PrintTotals& totals, const ArchiveFacts& facts, OrderedJson& meta) {
  // Firmware reads some of these for the first tool alone, and some as a list.
  const auto add = [&](const char* first, const char* all, const OrderedJson& values) {
    if (values.empty()) return;
    meta[first] = values.front();
    meta[all] = values;
  };
  // A tool that is fitted and never used still has its place in each list.
  const bool has_two =
      totals.has_second_tool || facts.tool_types.size() > 1 || facts.materials.size() > 1;
  OrderedJson distances;
  OrderedJson masses;
  OrderedJson temperatures;
  for (std::size_t tool = 0; tool < (has_two ? 2 : 1); ++tool) {
    const double length_mm = totals.extrusion_mm[tool];
    distances.push_back(ToSixDecimals(length_mm));
    masses.push_back(ToSixDecimals(std::max(0.0, length_mm) *
                                   KnownOr(facts.filament_grams_per_mm, tool, kUsualGramsPerMm)));
    temperatures.push_back(WholeDegrees(
        KnownOr(facts.extruder_temperatures, tool, totals.extruder_temperatures[tool])));
  }
  add("extrusion_distance_mm", "extrusion_distances_mm", distances);
  add("extrusion_mass_g", "extrusion_masses_g", masses);
  add("extruder_temperature", "extruder_temperatures", temperatures);
  add("tool_type", "tool_types", NameList(facts.tool_types));
  add("material", "materials", NameList(facts.materials));
}

void AddHeaters(const PrintTotals& totals, const ArchiveFacts& facts, OrderedJson& meta) {
  meta["platform_temperature"] =
      WholeDegrees(KnownOr(facts.platform_temperature, totals.platform_temperature));
  const std::int64_t chamber =
      WholeDegrees(KnownOr(facts.chamber_temperature, totals.chamber_temperature));
  meta["chamber_temperature"] = chamber == 0 ? OrderedJson() : OrderedJson(chamber);
  // Cura gives a Method the temperature of its build volume under this name alone.
  if (facts.build_plane_temperature || totals.chamber_temperature > 0) {
    meta["build_plane_temperature"] =
        WholeDegrees(facts.build_plane_temperature.value_or(totals.chamber_temperature));
  }
}

// `checksum` is the toolpath's, and gives the archive its UUID.
std::string MetaJson(const PrintTotals& totals, const CommandOptions& options, double duration_s,
                     std::uint32_t checksum) {
  const ArchiveFacts& facts = options.archive;
  OrderedJson meta;
  // MakerBot's own archives of 1.2.0 hold what the format calls version 2.
  meta["version"] = options.jsontoolpath_version == 3 ? "3.0.0" : "1.2.0";
  if (!facts.bot_type.empty()) meta["bot_type"] = PrintableText(facts.bot_type);
  meta["uuid"] = fmt::format("{:08x}-0000-8000-8000-{:012x}", checksum, totals.commands);
  meta["duration_s"] = ToSixDecimals(duration_s);
  meta["commanded_duration_s"] = ToSixDecimals(totals.commanded_duration_s);
  meta["total_commands"] = totals.commands;
  meta["num_z_layers"] = totals.layers;
  meta["num_z_transitions"] = totals.z_transitions;
  if (const std::optional<Bounds>& box = totals.printed ? totals.printed : totals.moved)
    meta["bounding_box"] = BoundingBox(*box);
  AddTools(totals, facts, meta);
  AddHeaters(totals, facts, meta);
  return meta.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + '\n';
}

class MakerbotArchive final : public CommandArchive {
 public:
  explicit MakerbotArchive(const CommandOptions& options) : options_(options) {
    zip_.BeginMember("print.jsontoolpath");
  }

  void Add(std::string_view commands) override { zip_.Add(commands); }

  // meta.json comes last, because it has the toolpath's totals.
  void Finish(const Writer& writer, double duration_s) override {
    const std::uint32_t checksum = zip_.EndMember();
    const PrintTotals& totals = dynamic_cast<const PacketWriter&>(writer).totals();
    zip_.BeginMember("meta.json");
    zip_.Add(MetaJson(totals, options_, duration_s, checksum));
    zip_.EndMember();
    zip_.Finish();
  }

  std::string& output() override { return zip_.output(); }

 private:
  const CommandOptions& options_;
  ZipStream zip_;
};

std::unique_ptr<CommandArchive> NewArchive(const WriterSetup& setup) {
  return std::make_unique<MakerbotArchive>(setup.options);
}

std::unique_ptr<Writer> NewArchiveWriter(const WriterSetup& setup, Diagnostics& diagnostics) {
  return std::make_unique<PacketWriter>(setup, /*has_meta=*/true, diagnostics);
}

// The caller's word stands before the source archive's, and that before the machine's name.
ArchiveFacts FactsFor(const Input& input, const ArchiveFacts& given, Diagnostics& diagnostics) {
  ArchiveFacts facts = input.archive ? input.archive(diagnostics) : ArchiveFacts{};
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

OpenedOutput OpenMakerbot(const OutputContext& context, Diagnostics& diagnostics) {
  WriterSetup setup = PacketSetupFor(context);
  setup.new_writer = NewArchiveWriter;
  setup.options.archive = FactsFor(context.input, setup.options.archive, diagnostics);
  // No part of an archive can be run on its own, so only its size bounds a chunk.
  setup.options.chunks.seconds = kUnlimited;
  return OpenCommands(context, {.setup = std::move(setup),
                                .most_commands = ZipStream::kMaxBytes / kMostCommandBytes,
                                .new_archive = NewArchive});
}

}  // namespace glidepath
