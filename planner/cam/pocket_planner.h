// From a drawing's curves to its toolpath, a bounded step at a time.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "planner/cam/ordering.h"
#include "planner/cam/outline.h"
#include "planner/cam/router.h"
#include "planner/model/diagnostics.h"

namespace glidepath::pocket {

// The options, which must give the tool's diameter, and the diagnostics must outlive the planner.
class PocketPlanner {
 public:
  PocketPlanner(std::vector<Curve> curves, const PocketOptions& options, Vec2 start,
                Diagnostics& diagnostics);
  PocketPlanner(const PocketPlanner&) = delete;
  PocketPlanner& operator=(const PocketPlanner&) = delete;

  // Returns whether more is to do.
  bool Step();

  // At the end, if no error was reported.
  Toolpath Take() { return std::move(toolpath_); }

 private:
  enum class Stage : std::uint8_t { kOutline, kWalls, kNests, kLoops, kRegions, kRoutes, kDone };

  void Advance();
  void CheckSize();
  void OffsetNextWall();
  void ReportUncut();
  void NestSome();
  void OrderLoops();
  void OrderRegions();
  void RouteSome();
  void Count(const RegionPath& region);
  void Enter(Stage stage);

  const PocketOptions& options_;
  Vec2 start_;
  Diagnostics& diagnostics_;
  Budget budget_;
  Outline outline_;
  Stage stage_ = Stage::kOutline;
  std::size_t next_ = 0;  // The pocket, region or visit that the stage has come to.
  std::optional<WallBuilder> wall_builder_;
  std::vector<Loops> walls_;
  std::vector<Vec2> uncut_;  // A point of each pocket that the tool does not fit.
  std::optional<NestBuilder> nest_builder_;
  std::deque<Nest> nests_;
  std::size_t spans_ = 0;
  std::optional<Ordering> ordering_;
  std::vector<Run> regions_;
  bool orders_finish_ = false;
  std::vector<Visit> visits_;
  std::optional<Router> router_;
  double moves_ = 0;
  Toolpath toolpath_;
};

}  // namespace glidepath::pocket
