#include "planner/read/gcode/printer/slicer_comments.h"

#include <array>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::gcode {
namespace {

struct LayerMark {
  std::string_view start;
  bool numbered;
};

// Of PrusaSlicer and its kin, Bambu Studio, Cura and ideaMaker, Simplify3D, KISSlicer and
// Kiri:Moto.
constexpr std::array<LayerMark, 6> kLayerMarks = {{{"LAYER_CHANGE", false},
                                                   {"CHANGE_LAYER", false},
                                                   {"LAYER:", true},
                                                   {"LAYER ", true},
                                                   {"BEGIN_LAYER_OBJECT", false},
                                                   {"--- LAYER ", true}}};
constexpr std::array<std::string_view, 3> kFeatureMarks = {"TYPE:", "FEATURE:", "FEATURE "};

bool Matches(std::string_view comment, const LayerMark& mark) {
  if (!StartsInAnyCase(comment, mark.start)) return false;
  const std::string_view rest = comment.substr(mark.start.size());
  if (mark.numbered) return !Trimmed(rest).empty() && StartsNumber(Trimmed(rest).front());
  // A setting such as "layer_change_gcode = ..." is no mark.
  return rest.empty() || (IsBlank(rest.front()) && !Trimmed(rest).starts_with('='));
}

}  // namespace

void SlicerComments::Read(std::string_view comment, Line& line) {
  comment.remove_prefix(std::min(comment.size(), comment.find_first_not_of("; \t")));
  for (const LayerMark& mark : kLayerMarks) {
    if (!Matches(comment, mark)) continue;
    if (layer_mark_.empty()) layer_mark_ = mark.start;
    if (layer_mark_ == mark.start) line.Emit(Layer{});
    return;
  }
  for (const std::string_view mark : kFeatureMarks) {
    if (StartsInAnyCase(comment, mark))
      line.Emit(Feature{PrintableText(Trimmed(comment.substr(mark.size())))});
  }
  // KISSlicer writes  'Loop Path', 1.2 [feed mm/s], ...
  if (const std::size_t end =
          comment.starts_with('\'') ? comment.find(" Path'") : std::string_view::npos;
      end != std::string_view::npos) {
    line.Emit(Feature{PrintableText(comment.substr(1, end - 1))});
  }
}

}  // namespace glidepath::gcode
