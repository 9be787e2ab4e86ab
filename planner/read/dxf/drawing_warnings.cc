#include "planner/read/dxf/drawing_warnings.h"

#include <fmt/core.h>

#include <utility>

#include "planner/base/text.h"

namespace glidepath::dxf {

std::string Listed(const std::vector<std::string>& items) {
  constexpr std::size_t kMostListed = 20;
  std::string list;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i == kMostListed) return list + " and more";
    list += (i > 0 ? ", " : "") + items[i];
  }
  return list;
}

void DrawingWarnings::LeftOut(const Entity& entity, const std::string& why) {
  if (left_out_.empty()) first_left_out_ = entity.line;
  ++left_out_[entity.type + why];
}

void DrawingWarnings::Read(const Entity& entity, const std::string& layer) {
  const auto found = drawing_.layers.find(layer);
  const Layer style =
      layers_are_chosen_ || found == drawing_.layers.end() ? Layer{} : found->second;
  if (style.is_hidden && hidden_layers_read_.insert(layer).second) {
    Doubt(entity, fmt::format("the layer {} is off or frozen, but is read; choose layers to leave "
                              "it out",
                              Quoted(layer)));
  }
  // A bolt circle or a hidden edge would turn the contours inside it from pockets into islands.
  if (entity.type != "INSERT" && entity.is_dashed.value_or(style.is_dashed) &&
      !std::exchange(has_dashes_, true)) {
    Doubt(entity, fmt::format("the {} on the layer {} is dashed, but is read like any other; "
                              "choose layers to leave out centre lines and hidden edges",
                              entity.type, Quoted(layer)));
  }
}

// Heights may be meant as depths, which are not followed.
void DrawingWarnings::Traced(const Entity& entity, const Trace& trace) {
  const std::optional<double> height = trace.height();
  if (!height) return Doubt(entity, "the curve is not level; it is read as seen from above");
  if (!first_height_) first_height_ = height;
  if (std::abs(*height - *first_height_) <= Trace::kLevelMm || std::exchange(heights_differ_, true))
    return;
  Doubt(entity, fmt::format("the {} is at Z{:g} and the first curve at Z{:g}, but all are cut to "
                            "one depth; choose layers to cut them apart",
                            entity.type, *height, *first_height_));
}

void DrawingWarnings::Finish() {
  if (left_out_.empty()) return;
  std::vector<std::string> tallies;
  tallies.reserve(left_out_.size());
  for (const auto& [kind, count] : left_out_) tallies.push_back(fmt::format("{} {}", count, kind));
  diagnostics_.Warn(code::kIgnored, first_left_out_,
                    fmt::format("these are not read: {}; turn any that should be cut into curves",
                                Listed(tallies)));
}

void DrawingWarnings::Doubt(const Entity& entity, std::string message) {
  diagnostics_.Warn(code::kSuspicious, entity.line, std::move(message));
}

}  // namespace glidepath::dxf
