#include "planner/read/dxf/dxf_reader.h"

#include <fmt/core.h>

#include "planner/model/builtin_machines.h"
#include "planner/pocket/pocket_planner.h"
#include "planner/pocket/program.h"
#include "planner/read/characters.h"
#include "planner/read/dxf/curve_source.h"

namespace glidepath {
namespace {

// What the passes of a job share.
struct Pocketing {
  PocketOptions options;
  Vec start;
  Scale scale;
  std::optional<pocket::Toolpath> toolpath = {};  // Once a pass has made it.
};

class DrawingReader final : public Reader {
 public:
  DrawingReader(const Document& document, Pocketing& job, Diagnostics& diagnostics)
      : job_(job), diagnostics_(diagnostics) {
    if (!job.toolpath) source_.emplace(document, job.options, job.scale.coord, diagnostics);
  }

  absl::StatusOr<bool> Read(Operations& operations) override {
    if (source_) return ReadCurves();
    if (planner_) return Plan();
    if (!program_) program_.emplace(*job_.toolpath, job_.options, job_.start, job_.scale.time);
    return program_->Emit(operations);
  }

  [[nodiscard]] std::optional<PocketTotals> pocket_totals() const override {
    return job_.toolpath ? std::optional(job_.toolpath->totals) : std::nullopt;
  }

 private:
  absl::StatusOr<bool> ReadCurves() {
    absl::StatusOr<bool> more = source_->Step();
    if (!more.ok() || *more || diagnostics_.has_errors()) return more;
    planner_.emplace(source_->Take(), job_.options, pocket::Vec2{job_.start[kX], job_.start[kY]},
                     diagnostics_);
    source_.reset();
    return true;
  }

  bool Plan() {
    if (planner_->Step()) return true;
    if (diagnostics_.has_errors()) return false;
    job_.toolpath = planner_->Take();
    planner_.reset();
    return true;
  }

  Pocketing& job_;
  Diagnostics& diagnostics_;
  std::optional<dxf::CurveSource> source_;
  std::optional<pocket::PocketPlanner> planner_;
  std::optional<pocket::Program> program_;
};

// The name of a format that holds drawings but is not read, or nothing.
std::string_view BinaryFormatOf(std::string_view head) {
  if (head.starts_with("AutoCAD Binary DXF")) return "binary DXF";
  const bool is_dwg = head.starts_with("AC10") && head.size() > 6 && head[6] == '\0';
  return is_dwg ? "DWG" : "";
}

}  // namespace

bool LooksLikeDxf(const TextSample& sample) {
  if (!BinaryFormatOf(sample.head).empty()) return true;
  for (std::string_view rest = sample.head; !rest.empty();) {
    const std::string_view code = Trimmed(TakeLine(rest));
    if (code.empty()) continue;
    const std::string_view value = Trimmed(TakeLine(rest));
    if (code != "999") return code == "0" && UpperCased(value) == "SECTION";
  }
  return false;
}

absl::StatusOr<Input> PrepareDxf(const Arrival& arrival) {
  const JobOptions& options = arrival.options;
  const PocketOptions& pocket = options.pocket;
  if (pocket.has_polygons() && !arrival.sample.head.empty())
    return absl::InvalidArgumentError("the job has both a document and polygons; send only one");
  if (const std::string_view format = BinaryFormatOf(arrival.sample.head); !format.empty()) {
    arrival.diagnostics.Error(code::kUnsupported, 1,
                              fmt::format("this is {}; save it as ASCII DXF", format));
    return Input{};
  }
  if (!pocket.tool_diameter_mm) {
    return absl::InvalidArgumentError(
        "a drawing needs the tool's diameter (--tool-diameter, or pocket.tool_diameter_mm)");
  }
  if (!pocket.step_down_mm && pocket.depth_mm > 2 * *pocket.tool_diameter_mm) {
    arrival.diagnostics.Warn(
        code::kAssumedDefault, 1,
        fmt::format("all {} mm of the depth are cut at once, with a tool of {} "
                    "mm; give a step-down",
                    pocket.depth_mm, *pocket.tool_diameter_mm));
  }
  // Scaling the finished path would scale the tool's radius too, so the drawing is scaled.
  const Scale scale = {options.time_scale.value_or(1), options.coord_scale.value_or(1)};
  const Vec start = scale.Position(options.start_position.value_or(Vec{}));
  return Input{.format = Format::kDxf,
               .machine = options.machine.value_or(GenericMill()),
               .start = start,
               .start_time_s = scale.time * options.start_time.value_or(0),
               .scale = scale,
               .scales_itself = true,
               .open = [&document = arrival.document,
                        job = std::make_shared<Pocketing>(Pocketing{pocket, start, scale})](
                           Diagnostics& diagnostics) {
                 return std::make_unique<DrawingReader>(document, *job, diagnostics);
               }};
}

}  // namespace glidepath
