#include "planner/output/report/facts.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "planner/base/json_text.h"
#include "planner/base/text.h"
#include "planner/output/report/block.h"

namespace glidepath::report {
namespace {

constexpr std::array kTimingNames = {"junction deviation", "path control", "velocity steps",
                                     "as written"};

// A switch, so that the compiler asks for the name of a new format.
std::string_view TitleOf(Format format) {
  switch (format) {
    case Format::kGcode:
      return "G-code";
    case Format::kJsonToolpath:
      return "JsonToolpath";
    case Format::kTruchas:
      return "Truchas toolpath";
    case Format::kDxf:
      return "DXF drawing";
  }
  return "";
}

std::string Text(std::string_view text) {
  constexpr std::size_t kMostBytes = 300;
  std::string safe;
  for (const char c : JsonString(Shortened(text, kMostBytes)))
    safe += c == '<' ? "\\u003c" : std::string{c};
  return safe;
}

std::string Number(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : "null";
}

template <typename Items, typename Describe>
std::string List(const Items& items, Describe describe) {
  std::string list;
  for (const auto& item : items) list += (list.empty() ? "" : ",") + describe(item);
  return '[' + list + ']';
}

std::string LineText(const Facts& facts, Source source) {
  const auto found = facts.lines.find(source);
  return Text(found == facts.lines.end() ? "" : found->second);
}

std::string Axes(const Facts& facts) {
  const Machine& machine = facts.machine;
  const PathTotals& path = facts.summary.path;
  std::vector<std::size_t> axes;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (path.axes[axis]) axes.push_back(axis);
  }
  return List(axes, [&](std::size_t axis) {
    return fmt::format(
        R"({{"name":{},"range":[{},{}],"travel":[{},{}],"speed":[{},{}],"acceleration":[{},{}]}})",
        Text(kAxisNames[axis]), Number(path.bounds.min[axis]), Number(path.bounds.max[axis]),
        Number(machine.travel.min[axis]), Number(machine.travel.max[axis]),
        Number(facts.peaks.velocity[axis]), Number(machine.axis_velocity[axis]),
        Number(facts.peaks.acceleration[axis]), Number(machine.axis_acceleration[axis]));
  });
}

std::string Pocket(const Facts& facts) {
  const std::optional<PocketTotals>& pocket = facts.summary.pocket;
  if (!pocket) return "null";
  return fmt::format(R"({{"pockets":{},"islands":{},"area":{},"unreachable":{},"tool":{}}})",
                     pocket->pockets, pocket->islands, Number(pocket->area_mm2),
                     Number(pocket->unreachable_area_mm2),
                     Number(facts.options.pocket.tool_diameter_mm.value_or(0)));
}

std::string Warnings(const Facts& facts) {
  return List(facts.diagnostics, [&](const Diagnostic& warning) {
    return fmt::format(R"({{"line":{},"file":{},"code":{},"message":{},"repeats":{},"text":{}}})",
                       warning.source, Text(warning.file), Text(warning.code),
                       Text(warning.message), warning.repeats,
                       LineText(facts, warning.file.empty() ? warning.source : 0));
  });
}

}  // namespace

std::string FactsJson(const Facts& facts) {
  const Summary& summary = facts.summary;
  const TimeTotals& time = summary.time;
  std::string json;
  const auto add = [&](std::string_view key, const std::string& value) {
    json += fmt::format("{}\"{}\":{}", json.empty() ? "{" : ",\n", key, value);
  };
  const auto count = [](std::uint64_t number) { return std::to_string(number); };
  const std::string& title = facts.options.output.title;
  add("title", Text(title.empty() ? "Plan" : title));
  add("name", Text(summary.name));
  add("format", Text(TitleOf(summary.format)));
  add("dialect", Text(summary.dialect ? NameOf(*summary.dialect) : ""));
  add("machine", Text(summary.machine_name));
  add("timing", Text(kTimingNames[static_cast<std::size_t>(summary.timing)]));
  // Without a machine, a Truchas deck keeps its own unit of length.
  add("unit", Text(summary.timing == Timing::kAsWritten ? "units" : "mm"));
  const bool counts_lines = summary.format == Format::kGcode || summary.format == Format::kDxf;
  add("source", Text(counts_lines ? "line" : "command"));
  add("restart", count(summary.restart ? summary.restart->source : 0));
  add("duration", Number(time.duration_s));
  add("atFeed", Number(time.at_feed_s));
  add("lost", Number(time.lost_to_acceleration_s));
  add("dwell", Number(time.dwell_s));
  add("moves", count(summary.path.moves));
  add("movesBelowFeed", count(time.moves_below_feed));
  add("waits", count(summary.path.waits));
  add("length", Number(summary.path.length_mm));
  add("filament", Number(summary.path.extrusion_mm));
  add("path",
      fmt::format(R"({{"speed":[{},{}],"acceleration":[{},{}]}})",
                  Number(facts.peaks.path_velocity), Number(facts.machine.max_velocity),
                  Number(facts.peaks.path_acceleration), Number(facts.machine.max_acceleration)));
  add("axes", Axes(facts));
  add("pocket", Pocket(facts));
  add("wholeProgram", facts.scope.draws_whole_program ? "true" : "false");
  add("layerStride", count(facts.scope.layer_stride));
  add("features", List(time.features, [](const FeatureTime& feature) {
        return fmt::format(R"({{"name":{},"seconds":{}}})", Text(feature.name),
                           Number(feature.duration_s));
      }));
  add("losses", List(time.largest_losses, [&](const SourceLoss& loss) {
        return fmt::format(R"({{"source":{},"seconds":{},"text":{}}})", loss.source,
                           Number(loss.lost_s), LineText(facts, loss.source));
      }));
  add("warnings", Warnings(facts));
  return json + '}';
}

std::string LayersBlock(const Summary& summary) {
  const std::vector<LayerTime>& layers = summary.time.layers;
  const double mean_s = summary.time.duration_s / static_cast<double>(layers.size() + 1);
  Block block;
  block.AddColumn(layers, &LayerTime::source);
  block.AddColumn(layers, &LayerTime::duration_s, Resolution::AtMost(mean_s / 1000));
  return block.Line("layers");
}

}  // namespace glidepath::report
