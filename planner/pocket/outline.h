// Sorts a drawing's contours into pockets and islands.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "planner/model/diagnostics.h"
#include "planner/model/pocket.h"
#include "planner/pocket/edge_grid.h"
#include "planner/pocket/joiner.h"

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
  enum class Stage : std::uint8_t { kJoin, kClose, kNest, kCheck, kFill, kDone };

  void JoinSome();
  void Close();
  void Accept(Joined& joined);
  void AddContour(const Contour& contour);
  void ReportOpen(const std::vector<Curve>& chains);
  bool IsTangled(const Ring& ring, Source source);
  void ReportCrossing(Vec2 point, Source source);
  void NestSome();
  void CheckCrossings();
  void FillPockets();

  std::vector<Curve> curves_;
  const PocketOptions& options_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Stage stage_ = Stage::kJoin;
  std::size_t next_ = 0;
  std::unique_ptr<Joiner> joiner_;
  std::optional<Joined> first_try_;
  Rings rings_;  // Counter-clockwise.
  std::vector<Source> sources_;
  std::multimap<double, std::size_t> rings_by_corner_;
  std::unique_ptr<EdgeGrid> grid_;
  std::ptrdiff_t spare_meetings_ = 10000;
  Rings oriented_;
  std::vector<Piece> pockets_;
  std::uint32_t pocket_count_ = 0;
  std::uint32_t island_count_ = 0;
};

}  // namespace glidepath::pocket
