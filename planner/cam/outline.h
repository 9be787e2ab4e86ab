// Sorts a drawing's contours into pockets and islands.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "planner/cam/contours.h"
#include "planner/cam/edge_grid.h"
#include "planner/model/diagnostics.h"
#include "planner/model/pocket.h"

namespace glidepath::pocket {

// A contour inside an even number of others is a pocket, and inside an odd number an island.
// The arguments must outlive the outline.
class Outline {
 public:
  Outline(std::vector<Curve> curves, const PocketOptions& options, Budget& budget,
          Diagnostics& diagnostics);

  // Returns whether more is to do. What follows is valid at the end, if there was no error.
  bool Step();

  // Each pocket with its islands, in the drawing's order.
  [[nodiscard]] const std::vector<Piece>& pockets() const { return pockets_; }
  [[nodiscard]] std::uint32_t pocket_count() const { return pocket_count_; }
  [[nodiscard]] std::uint32_t island_count() const { return island_count_; }
  // The line of the contour that is nearest to the point, if it is within `reach`; else of the
  // first contour.
  Source SourceNear(Vec2 point, double reach);

 private:
  enum class Stage : std::uint8_t { kFind, kNest, kCheck, kFill };

  bool IsTangled(const Ring& ring, Source source);
  void ReportCrossing(Vec2 point, Source source);
  void NestNext();
  void CheckCrossings();
  void FillPockets();

  const PocketOptions& options_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  ContourFinder contours_;
  Stage stage_ = Stage::kFind;
  std::optional<EdgeGrid> grid_;
  std::ptrdiff_t spare_meetings_ = 10000;
  Rings oriented_;  // The contours, of which those at an odd depth are clockwise.
  std::vector<int> depths_;
  std::vector<Piece> pockets_;
  std::uint32_t pocket_count_ = 0;
  std::uint32_t island_count_ = 0;
};

}  // namespace glidepath::pocket
