#include "client/machine_file.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <fstream>
#include <string>

#include "planner/model/document.h"
#include "planner/model/text.h"
#include "planner/read/text_stream.h"

namespace glidepath {
namespace {

constexpr std::streamsize kMaxBytes = std::streamsize{1024} * 1024;

absl::Status ReadJsonFile(const std::filesystem::path& path, std::string_view kind,
                          google::protobuf::Message& message) {
  const auto fault = [&](std::string_view cause) {
    return absl::InvalidArgumentError(
        PrintableText(fmt::format("{} file {}: {}", kind, path.string(), cause)));
  };
  std::ifstream file(path, std::ios::binary);
  std::string bytes(kMaxBytes + 1, '\0');
  file.read(bytes.data(), kMaxBytes + 1);
  if (!file.is_open() || file.bad()) return fault("it cannot be read");
  if (file.gcount() > kMaxBytes) return fault("it is larger than 1 MiB");
  bytes.resize(static_cast<std::size_t>(file.gcount()));

  const std::string json = ReadText(MemoryDocument(std::move(bytes)), 2 * kMaxBytes).value_or("");
  const auto parsed = google::protobuf::util::JsonStringToMessage(json, &message);
  return parsed.ok() ? absl::OkStatus() : fault(parsed.message().ToString());
}

}  // namespace

absl::StatusOr<v1::Machine> ReadMachineFile(const std::filesystem::path& path) {
  v1::Machine machine;
  if (absl::Status status = ReadJsonFile(path, "machine", machine); !status.ok()) return status;
  if (machine.name().empty()) machine.set_name(PrintableText(path.stem().string()));
  return machine;
}

absl::StatusOr<v1::Setup> ReadSetupFile(const std::filesystem::path& path) {
  v1::Setup setup;
  if (absl::Status status = ReadJsonFile(path, "setup", setup); !status.ok()) return status;
  return setup;
}

}  // namespace glidepath
