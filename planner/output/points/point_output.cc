#include "planner/output/points/point_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "planner/model/option_range.h"
#include "planner/motion/work_allowance.h"
#include "planner/output/points/stretch.h"

namespace glidepath {
namespace {

enum class CutBy : std::uint8_t { kTime, kLength };

// Takes the motion out of the timeline as the pass adds it, and puts points in its place.
class PointCutter final : public OutputStream {
 public:
  PointCutter(CutBy cut_by, double spacing, const Summary& summary, Timeline& timeline)
      : timeline_(timeline),
        by_time_(cut_by == CutBy::kTime),
        spacing_(spacing),
        start_time_s_(summary.start_time_s),
        end_(summary.path.end),
        position_(summary.path.start),
        truchas_clock_s_(summary.start_time_s),
        end_flags_(summary.path.end_flags) {}

  Timeline* motion() override { return &timeline_; }
  absl::StatusOr<bool> Work(bool pass_ended) override;

 private:
  // A longer move is cut as several stretches, which bounds the memory.
  static constexpr std::size_t kMaxStretchSegments = 8192;

  // Returns false if the timeline does not hold a whole stretch yet.
  bool TakeStretch(bool pass_ended);
  void BeginStretch();
  void AddPart();
  void Add(double time_s, const Vec& position, std::uint32_t flags);

  Timeline& timeline_;
  bool by_time_;
  double spacing_;
  double start_time_s_;
  Vec end_;
  Stretch stretch_;
  Vec position_;
  std::size_t taken_ = 0;    // Of the timeline's segments or written moves.
  std::size_t scanned_ = 0;  // The segments up to here belong to the next stretch.
  std::uint64_t index_ = 0;
  std::uint64_t parts_ = 0;
  std::uint64_t parts_done_ = 0;
  double stretch_start_s_ = 0;
  double clock_s_ = 0;
  double truchas_clock_s_;
  std::uint32_t end_flags_;
  bool begun_ = false;
  bool ended_ = false;
};

void PointCutter::Add(double time_s, const Vec& position, std::uint32_t flags) {
  timeline_.points.push_back({index_, start_time_s_ + time_s, position[kX] + 0.0,
                              position[kY] + 0.0, position[kZ] + 0.0, flags});
}

absl::StatusOr<bool> PointCutter::Work(bool pass_ended) {
  constexpr std::size_t kPointsPerCall = 256;
  const std::vector<Point>& points = timeline_.points;
  const std::size_t before = points.size();
  timeline_.events.clear();
  if (!std::exchange(begun_, true)) {
    for (int step = by_time_ ? -2 : 0; step <= 0; ++step) Add(step * spacing_, position_, 0);
  }
  while (points.size() < before + kPointsPerCall) {
    if (parts_done_ < parts_) {
      AddPart();
    } else if (TakeStretch(pass_ended)) {
      BeginStretch();
    } else {
      if (pass_ended && by_time_ && !std::exchange(ended_, true)) {
        ++index_;
        for (int step = 0; step <= 2; ++step) Add(clock_s_ + step * spacing_, end_, end_flags_);
      }
      break;
    }
  }
  return points.size() > before;
}

bool PointCutter::TakeStretch(bool pass_ended) {
  std::vector<Segment>& segments = timeline_.segments;
  stretch_start_s_ = clock_s_;
  if (taken_ < timeline_.written.size()) {
    stretch_.Assign(timeline_.written[taken_++]);
    clock_s_ += stretch_.duration_s();
    return true;
  }
  if (taken_ < segments.size()) {
    const Segment& first = segments[taken_];
    scanned_ = std::max(scanned_, taken_ + 1);
    const auto goes_on = [&] {
      return scanned_ - taken_ < kMaxStretchSegments && first.kind != MotionKind::kDwell &&
             segments[scanned_].kind == first.kind && segments[scanned_].move == first.move;
    };
    while (scanned_ < segments.size() && goes_on()) ++scanned_;
    if (scanned_ < segments.size() || pass_ended) {
      stretch_.Assign(std::span(segments).subspan(taken_, scanned_ - taken_), !by_time_);
      clock_s_ = segments[scanned_ - 1].end_time_s;
      taken_ = scanned_;
      return true;
    }
  }
  timeline_.written.clear();
  segments.erase(segments.begin(),
                 segments.begin() + static_cast<std::ptrdiff_t>(std::min(taken_, segments.size())));
  scanned_ = segments.size();
  taken_ = 0;
  return false;
}

void PointCutter::BeginStretch() {
  ++index_;
  // Truchas counts by the difference of two readings of a clock that began at the start time.
  const double earlier_s =
      std::exchange(truchas_clock_s_, truchas_clock_s_ + stretch_.duration_s());
  const double span_s = stretch_.exact() ? truchas_clock_s_ - earlier_s : stretch_.duration_s();
  const double parts = (by_time_ ? span_s : stretch_.length()) / spacing_;
  // A length or time measured from segments carries their rounding, which must not add a part.
  parts_ = static_cast<std::uint64_t>(
      std::max(1.0, std::ceil(stretch_.exact() ? parts : parts * (1 - 1e-11))));
  parts_done_ = 0;
  // Homing can move the tool between two stretches.
  const Vec jump = stretch_.start() - std::exchange(position_, stretch_.end());
  if (by_time_ || LinearNorm(jump) > kMinMoveLength)
    Add(stretch_start_s_, stretch_.start(), stretch_.flags());
}

void PointCutter::AddPart() {
  const double share = static_cast<double>(++parts_done_) / static_cast<double>(parts_);
  const TimedPosition at =
      by_time_ ? stretch_.AtShareOfTime(share) : stretch_.AtShareOfLength(share);
  Add(parts_done_ == parts_ ? clock_s_ : stretch_start_s_ + at.time_s, at.position,
      stretch_.flags());
}

class PointOutput final : public Output {
 public:
  // `spacing` is scaled, and its line is 0 if the caller gave it.
  PointOutput(const Input& input, CutBy cut_by, Spacing spacing)
      : input_(input), cut_by_(cut_by), spacing_(spacing) {}

  absl::Status CheckSummary(const Summary& summary, Diagnostics& diagnostics) const override {
    const bool by_time = cut_by_ == CutBy::kTime;
    const double least_points =
        (by_time ? summary.time.duration_s : summary.path.length_mm) / spacing_.value;
    // A caller who gives the spacing asks for the points, and a document alone may ask for fewer.
    const bool is_callers = spacing_.line == 0;
    const double most =
        is_callers ? kMaxPoints : std::min(kMaxPoints, AllowedPieces(input_.bytes_sent));
    if (least_points <= most && std::isfinite(spacing_.value)) return absl::OkStatus();
    std::string message =
        fmt::format("a {} of {} would give {:.3g} points, and the most is {:.0f}; raise it",
                    by_time ? "dt" : "ds", spacing_.value, least_points, most);
    if (is_callers) return absl::InvalidArgumentError(message);
    diagnostics.Error(code::kTooLarge, spacing_.line, std::move(message));
    return absl::OkStatus();
  }

  std::unique_ptr<OutputStream> NewStream(const Summary& summary,
                                          const std::vector<Diagnostic>& /*warnings*/,
                                          Timeline& timeline) const override {
    timeline.takes_written = input_.as_written;
    return std::make_unique<PointCutter>(cut_by_, spacing_.value, summary, timeline);
  }

 private:
  const Input& input_;
  CutBy cut_by_;
  Spacing spacing_;
};

std::optional<Spacing> ChooseSpacing(const OutputOptions& options, double scale,
                                     const std::optional<Spacing>& documents) {
  return options.spacing ? Spacing{.value = *options.spacing * scale} : documents;
}

}  // namespace

absl::Status CheckPlotFileOptions(const OutputOptions& options) {
  return CheckOptionRange("dt", options.spacing.value_or(1), kLeastFactor);
}

absl::Status CheckPartitionOptions(const OutputOptions& options) {
  return CheckOptionRange("ds", options.spacing.value_or(1), kLeastFactor);
}

OpenedOutput OpenPlotFile(const OutputContext& context, Diagnostics& /*diagnostics*/) {
  const Input& input = context.input;
  const std::optional<Spacing> dt =
      ChooseSpacing(context.options.output, input.scale.time, input.plot_dt);
  if (dt) return std::unique_ptr<Output>(std::make_unique<PointOutput>(input, CutBy::kTime, *dt));
  return absl::InvalidArgumentError(
      "a plot file needs a time step (dt), and the document gives none");
}

OpenedOutput OpenPartition(const OutputContext& context, Diagnostics& /*diagnostics*/) {
  const Input& input = context.input;
  const std::optional<Spacing> ds =
      ChooseSpacing(context.options.output, input.scale.coord, input.partition_ds);
  if (ds) return std::unique_ptr<Output>(std::make_unique<PointOutput>(input, CutBy::kLength, *ds));
  return absl::InvalidArgumentError(
      "a partition needs a spacing (ds), and the document gives none");
}

}  // namespace glidepath
