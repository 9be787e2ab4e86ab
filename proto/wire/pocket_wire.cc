#include "proto/wire/pocket_wire.h"

namespace glidepath {
namespace {

void ReadTool(const v1::PocketOptions& message, PocketOptions& options) {
  if (message.has_tool_diameter_mm()) options.tool_diameter_mm = message.tool_diameter_mm();
  if (message.has_feed_mm_per_min()) options.feed_mm_per_min = message.feed_mm_per_min();
  if (message.has_plunge_feed_mm_per_min())
    options.plunge_feed_mm_per_min = message.plunge_feed_mm_per_min();
  if (message.has_finish_feed_mm_per_min())
    options.finish_feed_mm_per_min = message.finish_feed_mm_per_min();
  if (message.has_spindle_rpm()) options.spindle_rpm = message.spindle_rpm();
  options.tool_number = message.tool_number();
  options.spin_up_s = message.spin_up_s();
  if (message.coolant() != v1::COOLANT_UNSPECIFIED)
    options.coolant = static_cast<Coolant>(message.coolant() - 1);
}

void ReadCut(const v1::PocketOptions& message, PocketOptions& options) {
  if (message.has_step_over_mm()) options.step_over_mm = message.step_over_mm();
  if (message.has_offsets()) options.offsets = message.offsets();
  if (message.has_stock_to_leave_mm()) options.stock_to_leave_mm = message.stock_to_leave_mm();
  if (message.has_depth_mm()) options.depth_mm = message.depth_mm();
  if (message.has_step_down_mm()) options.step_down_mm = message.step_down_mm();
  if (message.direction() != v1::CUT_DIRECTION_UNSPECIFIED)
    options.direction = static_cast<CutDirection>(message.direction() - 1);
  if (message.entry() != v1::POCKET_ENTRY_UNSPECIFIED)
    options.entry = static_cast<PocketEntry>(message.entry() - 1);
  if (message.has_entry_angle_deg()) options.entry_angle_deg = message.entry_angle_deg();
  if (message.has_finish_mm()) options.finish_mm = message.finish_mm();
  if (message.has_safe_height_mm()) options.safe_height_mm = message.safe_height_mm();
}

void ReadDrawing(const v1::PocketOptions& message, PocketOptions& options) {
  if (message.units() != v1::DRAWING_UNITS_UNSPECIFIED)
    options.units = static_cast<DrawingUnits>(message.units() - 1);
  options.layers.assign(message.layers().begin(), message.layers().end());
  if (message.has_gap_mm()) options.gap_mm = message.gap_mm();
  options.skips_open = message.skip_open();
  options.skips_outline = message.skip_outline();
  for (const v1::Polygon& polygon : message.polygons()) {
    std::vector<PlanePoint>& points = options.polygons.emplace_back();
    for (const v1::Vertex& vertex : polygon.vertices()) points.push_back({vertex.x(), vertex.y()});
  }
}

}  // namespace

absl::Status ReadPocket(const v1::PocketOptions& message, PocketOptions& options) {
  ReadTool(message, options);
  ReadCut(message, options);
  ReadDrawing(message, options);
  return CheckPocketOptions(options);
}

void ToProto(const PocketTotals& totals, v1::Summary& message) {
  message.set_pockets(totals.pockets);
  message.set_islands(totals.islands);
  v1::PocketSummary& pocket = *message.mutable_pocket();
  pocket.set_area_mm2(totals.area_mm2);
  pocket.set_unreachable_area_mm2(totals.unreachable_area_mm2);
  pocket.set_loops(totals.loops);
  pocket.set_depth_layers(totals.depth_layers);
  pocket.set_entries(totals.entries);
  pocket.set_rapid_before_ordering_mm(totals.rapid_before_ordering_mm);
  pocket.set_rapid_after_ordering_mm(totals.rapid_after_ordering_mm);
}

}  // namespace glidepath
