#include "planner/read/dxf/dxf_reader.h"

#include <fmt/core.h>

#include "planner/base/characters.h"
#include "planner/cam/cut_planner.h"
#include "planner/cam/program.h"
#include "planner/machine/builtin_machines.h"
#include "planner/read/dxf/curve_source.h"

namespace glidepath {
namespace {

// What the passes of a job share.
struct CamJob {
  PocketOptions options;
  bool is_binary = false;
  cam::Placement placement;
  Scale scale;
  std::optional<cam::Toolpath> toolpath = {};  // Once a pass has made it.
};

class DrawingReader final : public Reader {
 public:
  DrawingReader(const Document& document, CamJob& job, Diagnostics& diagnostics)
      : job_(job), diagnostics_(diagnostics), program_(job.options, job.placement, job.scale.time) {
    if (job.toolpath) return;
    source_.emplace((job.is_binary ? dxf::BinaryGroups : dxf::TextGroups)(document, diagnostics),
                    job.options, job.scale.coord, diagnostics);
  }

  absl::StatusOr<bool> Read(Operations& operations) override {
    if (source_) return ReadCurves();
    if (planner_) return Plan();
    if (!cuts_) cuts_ = job_.toolpath->open();
    if (cuts_->Emit(program_, operations)) return true;
    program_.End(operations);
    return false;
  }

  [[nodiscard]] std::optional<PocketTotals> pocket_totals() const override {
    return job_.toolpath ? std::optional(job_.toolpath->totals) : std::nullopt;
  }

 private:
  absl::StatusOr<bool> ReadCurves() {
    absl::StatusOr<bool> more = source_->Step();
    if (!more.ok() || *more || diagnostics_.has_errors()) return more;
    const Vec start = job_.placement.start - job_.placement.tip_origin();
    planner_.emplace(source_->Take(), job_.options, cam::Vec2{start[kX], start[kY]}, diagnostics_);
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

  CamJob& job_;
  Diagnostics& diagnostics_;
  std::optional<dxf::CurveSource> source_;
  std::optional<cam::CutPlanner> planner_;
  std::unique_ptr<cam::CutSequence> cuts_;
  cam::Program program_;
};

bool IsDwg(std::string_view head) {
  return head.starts_with("AC10") && head.size() > 6 && head[6] == '\0';
}

// The tool table gives the length of the tool that is named, and its diameter if that is left out.
absl::Status FitTool(const Setup& setup, CamJob& job, Diagnostics& diagnostics) {
  std::optional<double>& diameter = job.options.tool_diameter_mm;
  const int number = job.options.tool_number;
  if (number > 0 && !setup.tools.empty()) {
    if (!setup.tools.contains(number))
      return absl::InvalidArgumentError(fmt::format("tool {} is not in the tool table", number));
    const Tool& tool = setup.tools.at(number);
    job.placement.tool_offset = tool.offset;
    if (tool.diameter > 0 && !diameter) diameter = tool.diameter;
    if (tool.diameter > 0 && std::abs(tool.diameter - *diameter) > cam::Program::kBlendMm) {
      diagnostics.Warn(code::kSuspicious, 1,
                       fmt::format("the path is for a tool of {:g} mm, and the tool table gives "
                                   "{:g} mm for tool {}",
                                   *diameter, tool.diameter, number));
    }
  }
  if (diameter) return CheckPocketOptions(job.options);
  return absl::InvalidArgumentError(
      "a drawing needs the tool's diameter (--tool-diameter, or pocket.tool_diameter_mm)");
}

void WarnOfRiskyOptions(const PocketOptions& pocket, const JobOptions& options,
                        Diagnostics& diagnostics) {
  if (!pocket.step_down_mm && pocket.depth_mm > 2 * *pocket.tool_diameter_mm) {
    diagnostics.Warn(code::kAssumedDefault, 1,
                     fmt::format("all {} mm of the depth are cut at once, with a tool of {} mm; "
                                 "give a step-down",
                                 pocket.depth_mm, *pocket.tool_diameter_mm));
  }
  const bool blends = options.path.mode.value_or(PathMode::kBlend) == PathMode::kBlend;
  const double tolerance =
      std::max(options.path.tolerance_mm.value_or(0), options.path.merge_tolerance_mm.value_or(0));
  if (options.path.overrides_mode() && blends && options.path.tolerance_mm.value_or(0) == 0) {
    diagnostics.Warn(code::kSuspicious, 1,
                     "blending with no tolerance lets the tool cut into the walls; give one");
  } else if (tolerance > cam::Program::kBlendMm + pocket.stock_to_leave_mm) {
    diagnostics.Warn(code::kSuspicious, 1,
                     fmt::format("a tolerance of {} mm lets the tool cut that far into a wall; "
                                 "lower it, or leave that much stock",
                                 tolerance));
  }
}

}  // namespace

bool LooksLikeDxf(const TextSample& sample) {
  constexpr std::string_view kComment = "999";
  constexpr std::string_view kEntityType = "0";
  if (sample.head.starts_with(dxf::kBinaryTitle) || IsDwg(sample.head)) return true;
  for (std::string_view rest = sample.head; !rest.empty();) {
    const std::string_view code = Trimmed(TakeLine(rest));
    if (code.empty()) continue;
    const std::string_view value = Trimmed(TakeLine(rest));
    if (code != kComment) return code == kEntityType && UpperCased(value) == "SECTION";
  }
  return false;
}

absl::StatusOr<Input> PrepareDxf(const ReadRequest& request) {
  const JobOptions& options = request.options;
  const PocketOptions& pocket = options.pocket;
  if (pocket.has_polygons() && !request.sample.head.empty())
    return absl::InvalidArgumentError("the job has both a document and polygons; send only one");
  if (IsDwg(request.sample.head)) {
    request.diagnostics.Error(code::kUnsupported, 1, "this is DWG; save it as DXF");
    return Input{};
  }
  const Machine machine = options.machine.value_or(GenericMill());
  const Setup& setup = SetupOf(machine, options);
  // Scaling the finished path would scale the tool's radius too, so the drawing is scaled.
  const Scale scale = options.scale();
  const auto job = std::make_shared<CamJob>(
      CamJob{.options = pocket,
             .is_binary = request.sample.head.starts_with(dxf::kBinaryTitle),
             .placement = {.start = scale.Position(options.start_position.value_or(Vec{})),
                           .origin = OriginAtStart(setup)},
             .scale = scale});
  if (absl::Status status = FitTool(setup, *job, request.diagnostics); !status.ok()) return status;
  WarnOfRiskyOptions(job->options, options, request.diagnostics);
  return Input{.machine = machine,
               .start = job->placement.start,
               .origin = job->placement.origin,
               .start_time_s = scale.time * options.start_time.value_or(0),
               .scale = scale,
               .scales_itself = true,
               .contours = [job]() -> const Contours& { return job->toolpath->contours; },
               .open =
                   [&document = request.document, job](Diagnostics& diagnostics) {
                     return std::make_unique<DrawingReader>(document, *job, diagnostics);
                   }};
}

}  // namespace glidepath
