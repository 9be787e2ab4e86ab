// Walks a drawing's model space and the blocks that it inserts, and flattens the curves.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "planner/cam/contours/curve.h"
#include "planner/model/diagnostics.h"
#include "planner/read/dxf/drawing_warnings.h"

namespace glidepath::dxf {

// The diagnostics must outlive it.
class Expander {
 public:
  static constexpr std::size_t kMaxNesting = 32;
  // Numbers and entities that are looked at, each time that their block is inserted.
  static constexpr std::size_t kMaxWork = 20'000'000;

  // No `layers` means all.
  Expander(Drawing drawing, double mm_per_unit, const std::vector<std::string>& layers,
           Diagnostics& diagnostics);
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;

  // Returns whether more is to do.
  bool Step();

  std::vector<cam::Curve> Take() { return std::move(curves_); }

 private:
  // One copy of a block, or the model space.
  struct Frame {
    const std::vector<Entity>* entities;
    Transform to_world;
    const std::string* layer;  // What the entities on layer 0 are on.
    const Entity* insert = nullptr;
    const Block* block = nullptr;
    bool is_chosen = false;  // Its INSERT, or one round that, is on a chosen layer.
    std::size_t next = 0;
    std::int64_t copy = 0;
  };

  void Visit(const Entity& entity);
  void Insert(const Entity& entity, const std::string& layer);
  void PlaceCopy();
  void AddCurve(const Entity& entity, const std::string& layer);
  [[nodiscard]] bool IsChosen(const std::string& layer) const;
  void Finish();

  Drawing drawing_;
  Diagnostics& diagnostics_;
  DrawingWarnings warnings_;
  std::set<std::string> chosen_layers_;
  std::set<std::string> seen_layers_;
  std::vector<Frame> frames_;
  std::vector<cam::Curve> curves_;
  std::size_t points_ = 0;
  std::size_t work_ = 0;
};

}  // namespace glidepath::dxf
