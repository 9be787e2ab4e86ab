#include "client/gateway/checkpoint.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <system_error>

#include "planner/base/characters.h"
#include "planner/base/flush.h"
#include "planner/base/text.h"
#include "planner/machine/config/reader.h"

namespace glidepath::gateway {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kCheckpointVersion = 2;
constexpr auto kOutcomeNames =
    std::to_array<std::string_view>({"running", "done", "cancelled", "stopped"});

std::string TextIn(const Json& record, const std::string& key) {
  const auto found = record.find(key);
  return found != record.end() && found->is_string() ? found->get<std::string>() : "";
}

std::uint32_t CountIn(const Json& record, const std::string& key) {
  const auto found = record.find(key);
  return found != record.end() && found->is_number_unsigned() ? found->get<std::uint32_t>() : 0;
}

// By content if both have a digest, and otherwise by name.
bool IsRecorded(const Json& record, const std::string& key, const Identity& identity) {
  const std::string sha256 = TextIn(record, key + "_sha256");
  if (!sha256.empty() && !identity.sha256.empty()) return sha256 == identity.sha256;
  return std::filesystem::path(TextIn(record, key)).filename() ==
         std::filesystem::path(PrintableText(identity.name)).filename();
}

// What the rest of a job says of the point where it stopped.
struct RestartSurvey {
  void Add(const SpooledLine& line, bool prints, const StopPoint& stop) {
    if (!line.before.height_mm) return;
    if (!start && line.before.source > 0) start = line.before;
    const double before = *line.before.height_mm;
    const double after = line.after.height_mm.value_or(before);
    if (prints && !first_print_mm) first_print_mm = after;
    if (prints && line.before.source < stop.source) top_mm = std::max(top_mm, after);
    if (line.before.source != stop.source) return;
    constexpr double kRounding = 0.011;
    has_stop_line = true;
    has_stop_height = has_stop_height || (stop.height_mm > std::min(before, after) - kRounding &&
                                          stop.height_mm < std::max(before, after) + kRounding);
  }

  std::optional<JobPoint> start;
  std::optional<double> first_print_mm;
  double top_mm = -HUGE_VAL;  // Of what had been printed, from the restart up to the stop.
  bool has_stop_line = false;
  bool has_stop_height = false;
};

// Why the restart would drive the nozzle into the part or print in the air, if it would.
std::string MisfitOf(const RestartSurvey& rest, const StopPoint& stop) {
  constexpr double kThickestLayerMm = 0.65;
  constexpr double kThinLayerMm = 0.075;
  constexpr double kHighestLiftMm = 3;
  if (!rest.start) return "";
  const bool has_layers = rest.start->layer > 0 || stop.layer > 0;
  const std::uint32_t doubt = stop.may_be_ahead ? 1 : 0;
  if (rest.start->layer + doubt < stop.layer || rest.start->layer > stop.layer + 1)
    return fmt::format("the restart is in layer {}", rest.start->layer);
  const bool must_have_line = !stop.is_same_document && rest.start->source <= stop.source;
  if ((rest.has_stop_line || must_have_line) && !rest.has_stop_height)
    return "this job is not at that height on that line";
  if (!rest.first_print_mm) return "";
  const double first_mm = *rest.first_print_mm;
  const bool is_in_part =
      (!has_layers &&
       rest.top_mm > first_mm + (stop.may_be_ahead ? kThickestLayerMm : kThinLayerMm)) ||
      (!stop.is_same_document && stop.height_mm > first_mm + kHighestLiftMm);
  const bool is_in_air = !has_layers && first_mm > stop.height_mm + kThickestLayerMm;
  return is_in_part || is_in_air ? fmt::format("the restart prints at Z{:.6g}", first_mm) : "";
}

}  // namespace

absl::Status StopPoint::CheckFits(JobSpool& rest, Dialect firmware) const {
  PositionTracker position(firmware);
  RestartSurvey survey;
  absl::Status status = rest.ForEach([&](const SpooledLine& line) {
    survey.Add(line, position.Apply(line.text).prints(), *this);
    return absl::OkStatus();
  });
  const std::string misfit = MisfitOf(survey, *this);
  if (!status.ok() || misfit.empty()) return status;
  return absl::InvalidArgumentError(fmt::format(
      "the checkpoint does not fit the restart: the job stopped at line {}{}, at Z{:.6g}, and {}; "
      "restart there, or write the height in place of {{stopped_z}}",
      source, layer > 0 ? fmt::format(", in layer {}", layer) : "", height_mm, misfit));
}

Checkpoint Checkpoint::OfDevice(std::string_view device) {
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  const std::filesystem::path folder =
      state != nullptr && *state != 0
          ? std::filesystem::path(state)
          : std::filesystem::path(home != nullptr ? home : ".") / ".local/state";
  std::string name(device.substr(device.rfind('/') + 1));
  std::ranges::replace_if(
      name, [](char c) { return !IsNameCharacter(c); }, '-');
  Checkpoint checkpoint(folder / "glidepath" / (name + ".json"));
  checkpoint.makes_folder_ = true;
  return checkpoint;
}

absl::Status Checkpoint::CheckWritable() const {
  std::error_code ignored;
  if (makes_folder_) std::filesystem::create_directories(path_.parent_path(), ignored);
  if (std::filesystem::is_directory(path_, ignored)) {
    errno = EISDIR;
    return Failure();
  }
  absl::Status status = WritePart("{}");
  unlink(part().c_str());
  return status;
}

absl::Status Checkpoint::Record(const JobFacts& job, const Progress& progress, Outcome outcome) {
  if (progress.acknowledged == 0 || (job.is_restarted && !progress.may_have_moved))
    return absl::OkStatus();
  const JobPoint& point = progress.point;
  const auto rounded = [](double mm) { return std::round(mm * 1e6) / 1e6; };
  const Json record = {
      {"version", kCheckpointVersion},
      {"document", PrintableText(job.document.name)},
      {"document_sha256", PrintableText(job.document.sha256)},
      {"machine", PrintableText(job.machine.name)},
      {"machine_sha256", job.machine.sha256},
      {"device", PrintableText(job.device)},
      {"outcome", kOutcomeNames[static_cast<std::size_t>(outcome)]},
      {"restarted", job.is_restarted},
      {"commands", job.commands},
      {"acknowledged", progress.acknowledged},
      {"finished", progress.finished},
      {"source", point.source},
      {"layer", point.layer},
      // A restarted job's times count from its restart, and would mislead a next one.
      {"time_s", job.is_restarted ? Json() : Json(point.time_s)},
      {"z", point.height_mm ? Json(rounded(*point.height_mm)) : Json()},
      {"at_rest", progress.is_at_rest}};
  const std::string text = record.dump() + "\n";
  if (text == recorded_) return absl::OkStatus();
  absl::Status status = WritePart(text);
  if (status.ok() && std::rename(part().c_str(), path_.c_str()) != 0) status = Failure();
  if (!status.ok()) {
    unlink(part().c_str());
    return status;
  }
  if (!FlushFolder(path_.parent_path())) return Failure();
  recorded_ = text;
  return status;
}

absl::Status Checkpoint::WritePart(std::string_view text) const {
  const int file = open(part().c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const bool written =
      file >= 0 && write(file, text.data(), text.size()) == std::ssize(text) && FlushToDisk(file);
  absl::Status status = written ? absl::OkStatus() : Failure();
  if (file >= 0) close(file);
  return status;
}

absl::Status Checkpoint::Failure() const {
  const std::string cause = std::generic_category().message(errno);
  return absl::InternalError(
      fmt::format("cannot write the checkpoint {}: {}", path_.string(), cause));
}

absl::StatusOr<StopPoint> Checkpoint::Read(const Identity& document,
                                           const Identity& machine) const {
  const auto refuse = [this](std::string_view cause) {
    return absl::InvalidArgumentError(fmt::format("the checkpoint {} {}", path_.string(), cause));
  };
  Json record =
      Json::parse(config::ReadTextFile(path_).value_or(""), nullptr, /*allow_exceptions=*/false);
  if (!record.is_object()) return refuse("cannot be read");
  const std::uint32_t version = CountIn(record, "version");
  if (version > kCheckpointVersion) return refuse("was written by a later version");
  if (!IsRecorded(record, "document", document))
    return refuse("is of another document, or of this one before it was changed");
  if (record.contains("machine") && !IsRecorded(record, "machine", machine))
    return refuse("is of another machine, or of this one before its file was changed");
  if (TextIn(record, "outcome") == "done") return refuse("is of a job that was finished");
  if (!record["z"].is_number())
    return refuse("has no height, as the job had not begun to move or the tool was parked");
  return StopPoint{
      .source = CountIn(record, "source"),
      .layer = CountIn(record, "layer"),
      .height_mm = record["z"].get<double>(),
      .is_at_rest = record["at_rest"] == true,
      .may_be_ahead = version < 2,
      .is_same_document = !document.sha256.empty() && !TextIn(record, "document_sha256").empty()};
}

}  // namespace glidepath::gateway
