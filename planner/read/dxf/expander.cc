#include "planner/read/dxf/expander.h"

#include <fmt/core.h>

#include <array>
#include <numbers>
#include <utility>

#include "planner/base/fixed_math.h"
#include "planner/base/text.h"
#include "planner/cam/limits.h"
#include "planner/read/dxf/curves.h"

namespace glidepath::dxf {
namespace {

constexpr std::size_t kWorkPerVisit = 10;

// These never stand for a shape.
constexpr std::array<std::string_view, 4> kShapeless = {"ATTDEF", "POINT", "SEQEND", "VIEWPORT"};

// Of an array's columns or rows. Copies with no spacing would only repeat each other.
std::int64_t CountOf(const Entity& insert, int count_code, int spacing_code) {
  if (insert.Get(spacing_code) == 0) return 1;
  return static_cast<std::int64_t>(std::clamp(insert.Get(count_code), 1.0, 1e9));
}
std::int64_t Columns(const Entity& insert) {
  return CountOf(insert, group::kColumnCount, group::kColumnSpacing);
}
std::int64_t Rows(const Entity& insert) {
  return CountOf(insert, group::kRowCount, group::kRowSpacing);
}

}  // namespace

Expander::Expander(Drawing drawing, double mm_per_unit, const std::vector<std::string>& layers,
                   Diagnostics& diagnostics)
    : drawing_(std::move(drawing)),
      diagnostics_(diagnostics),
      warnings_(drawing_, !layers.empty(), diagnostics) {
  for (const std::string& layer : layers) chosen_layers_.insert(CanonicalName(layer));
  frames_.push_back({&drawing_.entities,
                     {{mm_per_unit, 0, 0}, {0, mm_per_unit, 0}, {0, 0, mm_per_unit}},
                     nullptr});
}

bool Expander::Step() {
  constexpr std::size_t kWorkPerStep = 10000;
  const std::size_t enough = work_ + points_ + kWorkPerStep;
  while (work_ + points_ < enough && !diagnostics_.has_errors()) {
    Frame& frame = frames_.back();
    work_ += kWorkPerVisit;
    if (work_ > kMaxWork || curves_.size() > cam::kMaxCurves) {
      diagnostics_.Error(code::kTooLarge, frames_.size() > 1 ? frames_[1].insert->line : 1,
                         fmt::format("with its blocks inserted, the drawing has more than {} "
                                     "curves or {} numbers; split it",
                                     cam::kMaxCurves, kMaxWork));
    } else if (frame.next < frame.entities->size()) {
      Visit((*frame.entities)[frame.next++]);
    } else if (frame.insert == nullptr) {
      Finish();
      return false;
    } else if (++frame.copy < Columns(*frame.insert) * Rows(*frame.insert)) {
      PlaceCopy();
    } else {
      frames_.pop_back();
    }
  }
  return !diagnostics_.has_errors();
}

void Expander::Visit(const Entity& entity) {
  work_ += entity.numbers.size();
  for (const Entity& vertex : entity.vertices) work_ += vertex.numbers.size() + 1;
  if (std::ranges::count(kShapeless, entity.type) > 0) return;
  const std::string* const inherited = frames_.back().layer;
  const std::string& layer =
      entity.layer == "0" && inherited != nullptr ? *inherited : entity.layer;
  seen_layers_.insert(layer);
  const bool is_insert = entity.type == "INSERT";
  if (!is_insert && !IsChosen(layer)) {
    // Whoever chose the layer of an INSERT may have meant all that it draws.
    if (frames_.back().is_chosen && IsCurve(entity))
      warnings_.LeftOut(entity, fmt::format(" on a block's own layer {}", Quoted(layer)));
    return;
  }
  if (frames_.size() == 1 && entity.Get(group::kPaperSpace) != 0)
    return warnings_.LeftOut(entity, " in paper space");
  if (entity.Get(group::kInvisible) != 0) return warnings_.LeftOut(entity, " marked invisible");
  if (is_insert) return Insert(entity, layer);
  if (IsCurve(entity)) return AddCurve(entity, layer);
  warnings_.LeftOut(entity, entity.type == "POLYLINE" ? " mesh" : "");
}

void Expander::Insert(const Entity& entity, const std::string& layer) {
  constexpr int kExternal = 4 | 8;
  const auto fail = [&](std::string_view code, std::string_view why) {
    diagnostics_.Error(code, entity.line, fmt::format("the block {} {}", Quoted(entity.name), why));
  };
  const auto found = drawing_.blocks.find(entity.name);
  const bool is_defined = found != drawing_.blocks.end();
  if (!is_defined || (found->second.header.HasFlag(kExternal) && found->second.entities.empty())) {
    if (!IsChosen(layer)) return warnings_.LeftOut(entity, " of a block that is not in the file");
    return is_defined ? fail(code::kUnsupported, "is in another file; bind it into the drawing")
                      : fail(code::kBadWord, "is not defined; export the drawing with its blocks");
  }
  const Block& block = found->second;
  if (std::ranges::count(frames_, &block, &Frame::block) > 0)
    return fail(code::kTooLarge, "is inserted in itself, without end");
  if (frames_.size() > kMaxNesting)
    return fail(code::kTooLarge, fmt::format("is nested over {} deep; explode it", kMaxNesting));
  warnings_.Read(entity, layer);
  frames_.push_back(
      {&block.entities, {}, &layer, &entity, &block, frames_.back().is_chosen || IsChosen(layer)});
  PlaceCopy();
}

// An array turns with its block, but its spacing is not scaled.
void Expander::PlaceCopy() {
  Frame& frame = frames_.back();
  const Entity& insert = *frame.insert;
  work_ += insert.numbers.size() + frame.block->header.numbers.size();
  const auto [sine, cosine] = FixedSinCos(insert.Get(group::kRotation) * std::numbers::pi / 180);
  const Transform turned = {
      {cosine, sine, 0}, {-sine, cosine, 0}, {0, 0, 1}, PointOf(insert, group::kPoint)};
  const std::int64_t row = frame.copy / Columns(insert);
  const std::int64_t column = frame.copy % Columns(insert);
  Transform scaled = {{insert.Get(group::kScaleX, 1), 0, 0},
                      {0, insert.Get(group::kScaleY, 1), 0},
                      {0, 0, insert.Get(group::kScaleZ, 1)}};
  scaled.origin = Vec3{static_cast<double>(column) * insert.Get(group::kColumnSpacing),
                       static_cast<double>(row) * insert.Get(group::kRowSpacing), 0} -
                  scaled.Direction(PointOf(frame.block->header, group::kPoint));
  if (frame.copy == 0 && (scaled.x.x == 0 || scaled.y.y == 0))
    diagnostics_.Warn(code::kSuspicious, insert.line, "the INSERT has a scale of 0");
  frame.to_world =
      frames_[frames_.size() - 2].to_world.After(OcsOf(insert)).After(turned).After(scaled);
  frame.next = 0;
}

void Expander::AddCurve(const Entity& entity, const std::string& layer) {
  Trace trace(entity, cam::kMaxPoints - points_, diagnostics_);
  TraceCurve(entity, frames_.back().to_world, trace);
  if (trace.failed()) return;
  cam::Polyline points = trace.Take();
  if (points.empty()) return warnings_.LeftOut(entity, " without points");
  warnings_.Read(entity, layer);
  warnings_.Traced(entity, trace);
  points_ += points.size();
  curves_.push_back({std::move(points), entity.line});
}

bool Expander::IsChosen(const std::string& layer) const {
  return chosen_layers_.empty() || chosen_layers_.contains(layer);
}

void Expander::Finish() {
  warnings_.Finish();
  std::vector<std::string> used;
  used.reserve(seen_layers_.size());
  for (const std::string& layer : seen_layers_) used.push_back(Quoted(layer));
  for (const std::string& layer : chosen_layers_) {
    if (seen_layers_.contains(layer)) continue;
    diagnostics_.Error(code::kBadWord, 1,
                       fmt::format("the drawing has nothing on a layer {}; it uses {}",
                                   Quoted(layer), Listed(used)));
  }
}

}  // namespace glidepath::dxf
