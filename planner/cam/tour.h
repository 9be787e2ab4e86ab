// A sequence of loops, and the choice of where to enter each.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "planner/cam/nesting.h"

namespace glidepath::pocket {

// The tool goes once round the loop, and so leaves it where it came in.
struct Visit {
  const Loop* loop = nullptr;
  Place entry = {};
  std::size_t region = 0;
  bool continues = false;  // The visit before is to this loop's only child.
};

// Visits that stay together, in this order.
struct Run {
  std::vector<Visit> visits;
  std::vector<std::size_t> earlier = {};  // The runs that must come before it.

  [[nodiscard]] Vec2 entry() const { return visits.front().entry.point; }
  [[nodiscard]] Vec2 exit() const { return visits.back().entry.point; }
};

// Strings together the finishing loops, or the others, where a child and its parent have only each
// other. The runs come in an allowed order, and point into the nest.
std::vector<Run> RunsOf(const Nest& nest, std::size_t region, bool finishing);

// Enters each loop at the point that is nearest to the last.
void EnterFrom(Vec2 point, std::span<Visit> visits, Budget& budget);

// Where the tool is before or after some visits, and whether it gets between them by a rapid.
struct Neighbour {
  Vec2 point;
  bool by_rapid = false;
};

// Moves the entries so that the ways between the loops get shorter, and the rapids no longer.
void ImproveEntries(std::span<Visit> chain, const Neighbour& before,
                    const std::optional<Neighbour>& after, Budget& budget);

}  // namespace glidepath::pocket
