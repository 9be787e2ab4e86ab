// What the page has room for, decided from the first pass.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/model/summary.h"

namespace glidepath::report {

// Bytes of the page for each table. docs/report.md adds them up.
struct PageBudget {
  static constexpr double kDrawingBytes = 250e3;
  static constexpr double kCloseUpBytes = 20e3;  // For each path, around each largest loss.
  static constexpr std::uint64_t kCloseUpRows = 800;
  static constexpr double kProfileSlices = 12000;

  explicit PageBudget(const Summary& summary);

  // Of a layer counted from 1. 0 is what comes before the first.
  [[nodiscard]] bool Draws(std::uint32_t layer) const { return drawn_layers[layer]; }

  double size_mm;
  bool draws_whole_program;  // If not, only close-ups have the programmed path.
  double planned_bytes;
  double programmed_bytes;
  std::uint64_t exact_rows;
  std::uint32_t layer_stride = 1;
  std::vector<bool> drawn_layers;
  double drawn_s;  // The time of what is drawn.
};

// The layer of a source line, counted from 1.
std::uint32_t LayerOf(Source source, const Summary& summary);

// Finds the moves around each of the largest losses, which the page shows in full detail.
class CloseUps {
 public:
  enum class Change : std::uint8_t { kNone, kBegin, kEnd };

  explicit CloseUps(const Summary& summary);

  // Call with each move in turn, as often as wanted.
  Change Advance(Source source, std::uint32_t move);
  [[nodiscard]] bool is_open() const { return open_ != 0; }

 private:
  std::vector<Source> waiting_;
  Source open_ = 0;
  std::uint32_t first_move_ = 0;
};

}  // namespace glidepath::report
