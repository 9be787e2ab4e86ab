// Joins loose curves end to end into contours.
#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "planner/cam/contours/curve.h"
#include "planner/cam/limits.h"

namespace glidepath::cam {

struct Contour {
  Ring ring;
  Source source = 0;
};

struct Joined {
  struct Fork {
    Vec2 point;
    Source source = 0;
  };

  std::vector<Contour> contours;
  std::vector<Curve> open;
  // Where an odd number of closed chains' curves meet, so that no side is the inside.
  std::vector<Fork> forks;
};

// Whether every point of each is within `tolerance` of the other. Takes linear time.
bool Coincide(const Polyline& a, const Polyline& b, double tolerance);

// The budget must outlive the joiner.
class Joiner {
 public:
  Joiner(double gap, Budget& budget) : gap_(gap), budget_(budget) {}

  // Drops a curve that has no length, or that is open and repeats an earlier one.
  void Add(Curve curve);
  Joined Finish();

 private:
  struct Node {
    Vec2 point;
    std::vector<std::size_t> edges = {};  // Used ones are dropped lazily.
    std::size_t degree = 0;               // The count of unused edges.
  };
  struct Edge {
    Curve curve;
    std::size_t first;
    std::size_t last;
    bool used = false;
  };

  std::size_t NodeAt(Vec2 point);
  Edge& UnusedEdgeAt(std::size_t node);
  // Appends an unused edge from `node`, and returns the node at its other end.
  std::size_t Follow(std::size_t node, Curve& chain);
  void TakeCycles(std::size_t start, std::vector<std::size_t>& seen_at, Joined& joined);

  double gap_;
  Budget& budget_;
  std::vector<Contour> closed_;
  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  std::map<std::pair<std::int64_t, std::int64_t>, std::vector<std::size_t>> nodes_by_cell_;
  std::multimap<std::pair<std::size_t, std::size_t>, std::size_t> edges_by_ends_;
};

// Cuts each curve wherever another ends on it. Curves that partly lie on each other then repeat
// each other, and the joiner drops the repeats.
std::vector<Curve> SplitAtEnds(const std::vector<Curve>& curves, double gap, Budget& budget);

}  // namespace glidepath::cam
