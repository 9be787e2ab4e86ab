// Paths in the plane that are cut once for each layer of the depth, with the entries and the rapids
// between them. A strategy adds its regions in order, and gets the cuts of its Toolpath.
#pragma once

#include <optional>
#include <vector>

#include "planner/cam/geometry/path.h"
#include "planner/cam/strategy.h"

namespace glidepath::cam {

// A loop, or a link.
struct Cut {
  Path path;
  Source source = 0;
  bool finishes = false;
};

// What the tool cuts without rising. There is at least one cut, and none is empty.
struct Stroke {
  std::vector<Cut> cuts;
  double helix_radius = 0;  // Of a helix round the start; 0 if there is no room for one.

  [[nodiscard]] Vec2 start() const { return cuts.front().path.front().from; }
  [[nodiscard]] Vec2 end() const { return cuts.back().path.back().to; }
};

// It is cut to its floor before the next is begun.
struct RegionPath {
  std::vector<Stroke> strokes;
  std::optional<Path> way_back;  // From the end to the start with the tool down, between layers.
};

// The context and the toolpath must outlive the builder.
class LayerBuilder {
 public:
  LayerBuilder(const CutContext& context, Toolpath& toolpath)
      : options_(context.options),
        budget_(context.budget),
        diagnostics_(context.diagnostics),
        toolpath_(toolpath) {}

  // Adds the region's entries and rapids to the totals, and reports a job that is too large.
  void Add(RegionPath region);
  // Hands the regions to the toolpath.
  void Finish();

 private:
  const PocketOptions& options_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Toolpath& toolpath_;
  std::vector<RegionPath> regions_;
  double moves_ = 0;
};

}  // namespace glidepath::cam
