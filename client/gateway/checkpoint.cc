#include "client/gateway/checkpoint.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "client/machines/reading.h"
#include "planner/model/characters.h"
#include "planner/model/json_text.h"
#include "planner/model/text.h"

namespace glidepath::gateway {
namespace {

std::string NumberOrNull(std::optional<double> number) {
  return number ? fmt::format("{}", *number) : "null";
}

}  // namespace

std::filesystem::path Checkpoint::PathFor(std::string_view device) {
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  std::filesystem::path folder =
      state != nullptr && *state != 0
          ? std::filesystem::path(state)
          : std::filesystem::path(home != nullptr ? home : ".") / ".local/state";
  folder /= "glidepath";
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  std::string name(device.substr(device.rfind('/') + 1));
  std::ranges::replace_if(
      name, [](char c) { return !IsNameCharacter(c); }, '-');
  return folder / (name + ".json");
}

absl::Status Checkpoint::CheckWritable() const {
  if (std::error_code ignored; std::filesystem::is_directory(path_, ignored)) {
    errno = EISDIR;
    return Failure();
  }
  absl::Status status = WritePart("{}");
  unlink(part().c_str());
  return status;
}

absl::Status Checkpoint::Record(const JobFacts& job, const Place& place, std::string_view outcome) {
  if (place.command == 0) return absl::OkStatus();
  // A restarted job's times count from its restart, and would name the wrong place to a next one.
  const std::string json = fmt::format(
      R"({{"version": 1, "document": {}, "device": {}, "outcome": "{}", "restarted": {}, )"
      R"("commands": {}, "acknowledged": {}, "source": {}, "layer": {}, "time_s": {}, "z": {}}})"
      "\n",
      JsonString(PrintableText(job.document)), JsonString(PrintableText(job.device)), outcome,
      job.is_restarted, job.commands, place.command, place.source, place.layer,
      NumberOrNull(job.is_restarted ? std::nullopt : std::optional(place.time_s)),
      NumberOrNull(place.height_mm));
  if (json == recorded_) return absl::OkStatus();
  absl::Status status = WritePart(json);
  if (status.ok() && std::rename(part().c_str(), path_.c_str()) != 0) status = Failure();
  if (status.ok()) recorded_ = json;
  if (!status.ok()) unlink(part().c_str());
  return status;
}

absl::Status Checkpoint::WritePart(std::string_view text) const {
  const int file = open(part().c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const bool written =
      file >= 0 && write(file, text.data(), text.size()) == std::ssize(text) && fsync(file) == 0;
  absl::Status status = written ? absl::OkStatus() : Failure();
  if (file >= 0) close(file);
  return status;
}

absl::Status Checkpoint::Failure() const {
  const std::string cause = std::generic_category().message(errno);
  return absl::InternalError(
      fmt::format("cannot write the checkpoint {}: {}", path_.string(), cause));
}

absl::StatusOr<double> Checkpoint::StoppedHeight(std::string_view document) const {
  const auto refuse = [this](std::string_view cause) {
    return absl::InvalidArgumentError(fmt::format("the checkpoint {} {}", path_.string(), cause));
  };
  machines::Reading reading("checkpoint");
  google::protobuf::Struct record;
  if (!google::protobuf::util::JsonStringToMessage(reading.Load(path_).text, &record).ok() ||
      reading.failed())
    return refuse("cannot be read");
  auto& fields = *record.mutable_fields();
  if (std::filesystem::path(fields["document"].string_value()).filename() !=
      std::filesystem::path(PrintableText(document)).filename())
    return refuse("is of another document");
  if (fields["outcome"].string_value() == "done") return refuse("is of a job that was finished");
  if (!fields["z"].has_number_value()) return refuse("has no height, as a preamble was under way");
  return fields["z"].number_value();
}

}  // namespace glidepath::gateway
