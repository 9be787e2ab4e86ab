#include "planner/read/dxf/expander.h"

#include <fmt/core.h>

#include <array>
#include <numbers>
#include <utility>

#include "planner/model/fixed_math.h"
#include "planner/model/text.h"
#include "planner/read/dxf/curves.h"

namespace glidepath::dxf {
namespace {

constexpr std::size_t kWorkPerVisit = 10;
constexpr std::size_t kMostListed = 20;

// These never stand for a shape.
constexpr std::array<std::string_view, 4> kShapeless = {"ATTDEF", "POINT", "SEQEND", "VIEWPORT"};

// Of an array's columns or rows. Copies with no spacing would only repeat each other.
std::int64_t CountOf(const Entity& insert, int count_code, int spacing_code) {
  if (insert.Get(spacing_code) == 0) return 1;
  return static_cast<std::int64_t>(std::clamp(insert.Get(count_code), 1.0, 1e9));
}
std::int64_t Columns(const Entity& insert) { return CountOf(insert, 70, 44); }
std::int64_t Rows(const Entity& insert) { return CountOf(insert, 71, 45); }

template <typename Items, typename Describe>
std::string Listed(const Items& items, const Describe& describe) {
  std::string list;
  std::size_t count = 0;
  for (const auto& item : items) {
    if (count == kMostListed) return list + " and more";
    list += (count++ > 0 ? ", " : "") + describe(item);
  }
  return list;
}

}  // namespace

Expander::Expander(Drawing drawing, double mm_per_unit, const std::vector<std::string>& layers,
                   Diagnostics& diagnostics)
    : drawing_(std::move(drawing)), diagnostics_(diagnostics) {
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
    if (work_ > kMaxWork || curves_.size() > pocket::kMaxCurves) {
      diagnostics_.Error(code::kTooLarge, frames_.size() > 1 ? frames_[1].insert->line : 1,
                         fmt::format("with its blocks inserted, the drawing has more than {} "
                                     "curves or {} numbers; split it",
                                     pocket::kMaxCurves, kMaxWork));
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
  if (!is_insert && !chosen_layers_.empty() && !chosen_layers_.contains(layer)) return;
  if (frames_.size() == 1 && entity.Get(67) != 0) return Skip(entity, " in paper space");
  if (entity.Get(60) != 0) return Skip(entity, " marked invisible");
  if (is_insert) return Insert(entity, layer);
  if (IsCurve(entity)) return AddCurve(entity, layer);
  Skip(entity, entity.type == "POLYLINE" ? " mesh" : "");
}

void Expander::Insert(const Entity& entity, const std::string& layer) {
  constexpr int kExternal = 4 | 8;
  const auto fail = [&](std::string_view code, std::string_view why) {
    diagnostics_.Error(code, entity.line, fmt::format("the block {} {}", Quoted(entity.name), why));
  };
  const auto found = drawing_.blocks.find(entity.name);
  if (found == drawing_.blocks.end())
    return fail(code::kBadWord, "is not defined; export the drawing with its blocks");
  const Block& block = found->second;
  if (block.header.HasFlag(kExternal) && block.entities.empty()) {
    if (!chosen_layers_.empty() && !chosen_layers_.contains(layer))
      return Skip(entity, " of a file");
    return fail(code::kUnsupported, "is in another file; bind it into the drawing");
  }
  if (std::ranges::count(frames_, &block, &Frame::block) > 0)
    return fail(code::kTooLarge, "is inserted in itself, without end");
  if (frames_.size() > kMaxNesting)
    return fail(code::kTooLarge, fmt::format("is nested over {} deep; explode it", kMaxNesting));
  WarnIfHidden(entity, layer);
  frames_.push_back({&block.entities, {}, &layer, &entity, &block});
  PlaceCopy();
}

// An array turns with its block, but its spacing is not scaled.
void Expander::PlaceCopy() {
  Frame& frame = frames_.back();
  const Entity& insert = *frame.insert;
  work_ += insert.numbers.size() + frame.block->header.numbers.size();
  const auto [sine, cosine] = FixedSinCos(insert.Get(50) * std::numbers::pi / 180);
  const Transform turned = {{cosine, sine, 0}, {-sine, cosine, 0}, {0, 0, 1}, PointOf(insert, 10)};
  const std::int64_t row = frame.copy / Columns(insert);
  const std::int64_t column = frame.copy % Columns(insert);
  Transform scaled = {
      {insert.Get(41, 1), 0, 0}, {0, insert.Get(42, 1), 0}, {0, 0, insert.Get(43, 1)}};
  scaled.origin = Vec3{static_cast<double>(column) * insert.Get(44),
                       static_cast<double>(row) * insert.Get(45), 0} -
                  scaled.Direction(PointOf(frame.block->header, 10));
  if (frame.copy == 0 && (scaled.x.x == 0 || scaled.y.y == 0))
    diagnostics_.Warn(code::kSuspicious, insert.line, "the INSERT has a scale of 0");
  frame.place =
      frames_[frames_.size() - 2].place.After(PlaneOf(insert)).After(turned).After(scaled);
  frame.next = 0;
}

void Expander::AddCurve(const Entity& entity, const std::string& layer) {
  Trace trace(entity, pocket::kMaxPoints - points_, diagnostics_);
  TraceCurve(entity, frames_.back().place, trace);
  if (trace.failed()) return;
  if (!trace.is_level())
    trace.Warn(code::kSuspicious, "is not level; it is read as seen from above");
  WarnIfHidden(entity, layer);
  WarnIfAtAnotherHeight(trace);
  curves_.push_back({trace.Take(), entity.line});
  points_ += curves_.back().points.size();
}

void Expander::WarnIfHidden(const Entity& entity, const std::string& layer) {
  const auto hidden = drawing_.is_layer_hidden.find(layer);
  if (chosen_layers_.empty() && hidden != drawing_.is_layer_hidden.end() && hidden->second &&
      hidden_layers_read_.insert(layer).second) {
    diagnostics_.Warn(code::kSuspicious, entity.line,
                      fmt::format("the layer {} is off or frozen, but is read; choose layers to "
                                  "leave it out",
                                  Quoted(layer)));
  }
}

// Heights may be meant as depths, which are not followed.
void Expander::WarnIfAtAnotherHeight(Trace& trace) {
  const std::optional<double> height = trace.height();
  if (!height) return;
  if (!first_height_) first_height_ = height;
  if (std::abs(*height - *first_height_) <= Trace::kLevelMm || std::exchange(heights_differ_, true))
    return;
  trace.Warn(code::kSuspicious,
             fmt::format("is at Z{:g} and the first curve at Z{:g}, but all are cut to one depth; "
                         "choose layers to cut them apart",
                         *height, *first_height_));
}

void Expander::Skip(const Entity& entity, const std::string& kind) {
  if (skipped_.empty()) first_skipped_ = entity.line;
  ++skipped_[entity.type + kind];
}

void Expander::Finish() {
  if (!skipped_.empty()) {
    const auto tally = [](const auto& kind) {
      return fmt::format("{} {}", kind.second, kind.first);
    };
    diagnostics_.Warn(code::kIgnored, first_skipped_,
                      fmt::format("these are not read: {}; turn any that should be cut into curves",
                                  Listed(skipped_, tally)));
  }
  for (const std::string& layer : chosen_layers_) {
    if (seen_layers_.contains(layer)) continue;
    diagnostics_.Error(code::kBadWord, 1,
                       fmt::format("the drawing has nothing on a layer {}; it uses {}",
                                   Quoted(layer), Listed(seen_layers_, Quoted)));
  }
}

}  // namespace glidepath::dxf
