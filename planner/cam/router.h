// Joins the loops of one region into strokes.
#pragma once

#include <optional>

#include "planner/cam/linker.h"
#include "planner/cam/toolpath.h"
#include "planner/cam/tour.h"

namespace glidepath::pocket {

// The arguments must outlive the router.
class Router {
 public:
  Router(const Nest& nest, const PocketOptions& options, Budget& budget);

  void Add(const Visit& visit);
  RegionPath Finish(bool has_more_layers);

 private:
  // Roughing keeps off what the finishing pass is to take.
  Linker& LinkerFor(bool is_roughing);
  std::optional<Path> Link(Vec2 from, Vec2 to, bool is_roughing);

  const Nest& nest_;
  double diameter_;
  Budget& budget_;
  std::optional<Linker> linker_;
  std::optional<Linker> rough_linker_;
  RegionPath region_;
};

}  // namespace glidepath::pocket
