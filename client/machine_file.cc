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

absl::Status Fault(const std::filesystem::path& path, std::string_view cause) {
  return absl::InvalidArgumentError(
      PrintableText(fmt::format("machine file {}: {}", path.string(), cause)));
}

}  // namespace

absl::StatusOr<v1::Machine> ReadMachineFile(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(kMaxBytes + 1, '\0');
  file.read(bytes.data(), kMaxBytes + 1);
  if (!file.is_open() || file.bad()) return Fault(path, "it cannot be read");
  if (file.gcount() > kMaxBytes) return Fault(path, "it is larger than 1 MiB");
  bytes.resize(static_cast<std::size_t>(file.gcount()));

  const MemoryDocument document(std::move(bytes));
  std::string json;
  for (TextStream stream(document); stream.Append(json).value_or(false);) {
  }
  v1::Machine machine;
  if (const auto parsed = google::protobuf::util::JsonStringToMessage(json, &machine);
      !parsed.ok()) {
    return Fault(path, parsed.message().ToString());
  }
  if (machine.name().empty()) machine.set_name(PrintableText(path.stem().string()));
  return machine;
}

}  // namespace glidepath
