#include "client/gateway/job_spool.h"

#include <fmt/core.h>

#include <cerrno>
#include <system_error>

#include "planner/base/characters.h"
#include "planner/base/code_words.h"
#include "planner/base/temporary_file.h"
#include "planner/base/text.h"

namespace glidepath::gateway {
namespace {

struct SpoolRecord {
  std::uint64_t command;
  JobPoint before;
  JobPoint after;
  std::size_t bytes;
};

absl::Status DiskFailure() {
  return absl::InternalError("the job cannot be kept in the temporary directory: " +
                             std::generic_category().message(errno));
}

}  // namespace

std::string SpooledLine::Description() const {
  if (!is_from_job()) return Quoted(text);
  return Quoted(text) +
         (before.height_mm ? fmt::format(" of line {}", before.source) : " of the preamble");
}

absl::StatusOr<JobSpool> JobSpool::Create(Dialect firmware, CommandFilter filter) {
  const int descriptor = OpenTemporaryFile();
  File file(descriptor < 0 ? nullptr : fdopen(descriptor, "w+b"), std::fclose);
  if (!file) return DiskFailure();
  return JobSpool(std::move(file), firmware, filter);
}

absl::Status JobSpool::Add(std::string_view line, const JobPoint& before) {
  std::string code;
  absl::Status status;
  for (const LinePart& part : PartsOf(line.substr(0, line.find('\r')), firmware_)) {
    if (part.is_comment && Trimmed(code).empty()) {
      status.Update(Append(std::string(part.text), 0, before));
    } else {
      code += part.text;
    }
  }
  const std::string_view command = Trimmed(code);
  if (!status.ok() || command.empty()) return status;
  absl::StatusOr<std::string> text =
      filter_ == nullptr ? std::string(command) : filter_(command, commands_ + 1);
  if (!text.ok()) {
    return absl::FailedPreconditionError(
        fmt::format("{} cannot take the command {}: {}", NameOf(firmware_),
                    SpooledLine{std::string(command), commands_ + 1, before}.Description(),
                    MessageOf(text.status())));
  }
  if (text->empty()) return absl::OkStatus();
  if (++commands_ == 1) first_command_ = *text;
  return Append(*std::move(text), commands_, before);
}

absl::Status JobSpool::Append(std::string text, std::uint64_t command, const JobPoint& before) {
  absl::Status status = WriteLatest(before);
  latest_ = {std::move(text), command, before};
  return status;
}

absl::Status JobSpool::WriteLatest(const JobPoint& after) {
  if (latest_.text.empty()) return absl::OkStatus();
  const SpoolRecord record = {latest_.command, latest_.before, after, latest_.text.size()};
  const bool written = std::fwrite(&record, sizeof record, 1, file_.get()) == 1 &&
                       std::fwrite(latest_.text.data(), record.bytes, 1, file_.get()) == 1;
  return written ? absl::OkStatus() : DiskFailure();
}

absl::Status JobSpool::Finish(double duration_s) {
  absl::Status status = WriteLatest(
      {.source = latest_.before.source, .layer = latest_.before.layer, .time_s = duration_s});
  return status.ok() ? Rewind() : status;
}

absl::Status JobSpool::Rewind() {
  return std::fflush(file_.get()) == 0 && std::fseek(file_.get(), 0, SEEK_SET) == 0
             ? absl::OkStatus()
             : DiskFailure();
}

absl::StatusOr<std::optional<SpooledLine>> JobSpool::Next() {
  SpoolRecord record = {};
  if (std::fread(&record, sizeof record, 1, file_.get()) != 1) {
    if (std::ferror(file_.get()) != 0) return DiskFailure();
    return std::optional<SpooledLine>();
  }
  SpooledLine line = {std::string(record.bytes, ' '), record.command, record.before, record.after};
  if (std::fread(line.text.data(), record.bytes, 1, file_.get()) != 1) return DiskFailure();
  return line;
}

absl::Status JobSpool::ForEach(const std::function<absl::Status(const SpooledLine&)>& visit) {
  while (true) {
    const absl::StatusOr<std::optional<SpooledLine>> line = Next();
    if (!line.ok()) return line.status();
    if (!*line) return Rewind();
    if ((*line)->is_message()) continue;
    if (absl::Status status = visit(**line); !status.ok()) return status;
  }
}

}  // namespace glidepath::gateway
