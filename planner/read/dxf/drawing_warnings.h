// Warns of what is left out of a drawing, and of what is read but may not be meant as a contour.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "planner/model/diagnostics.h"
#include "planner/read/dxf/trace.h"

namespace glidepath::dxf {

// The first few items, with commas between.
std::string Listed(const std::vector<std::string>& items);

// The drawing and the diagnostics must outlive it.
class DrawingWarnings {
 public:
  // A layer that was chosen by name is wanted, however it is shown.
  DrawingWarnings(const Drawing& drawing, bool layers_are_chosen, Diagnostics& diagnostics)
      : drawing_(drawing), layers_are_chosen_(layers_are_chosen), diagnostics_(diagnostics) {}

  // `why` follows the entity's type in the list that Finish() reports.
  void LeftOut(const Entity& entity, const std::string& why);
  void Read(const Entity& entity, const std::string& layer);
  void Traced(const Entity& entity, const Trace& trace);
  void Finish();

 private:
  void Doubt(const Entity& entity, std::string message);

  const Drawing& drawing_;
  bool layers_are_chosen_;
  Diagnostics& diagnostics_;
  std::map<std::string, std::size_t> left_out_;
  Source first_left_out_ = 0;
  std::set<std::string> hidden_layers_read_;
  std::optional<double> first_height_;
  bool heights_differ_ = false;
  bool has_dashes_ = false;
};

}  // namespace glidepath::dxf
