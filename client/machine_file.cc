#include "client/machine_file.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <fstream>
#include <set>
#include <string>

#include "planner/model/document.h"
#include "planner/model/text.h"
#include "planner/read/json/json_reader.h"
#include "planner/read/text_stream.h"

namespace glidepath {
namespace {

constexpr std::streamsize kMaxBytes = std::streamsize{1024} * 1024;

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

const FieldDescriptor* FindField(const Descriptor& type, const std::string& key) {
  if (type.map_value() != nullptr) return type.map_value();
  const FieldDescriptor* field = type.FindFieldByName(key);
  return field != nullptr ? field : type.FindFieldByCamelcaseName(key);
}

// Protobuf's parser names no line, and of a key that is given twice it would keep one value.
// NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than the message's type.
bool CheckValue(JsonReader& json, const Descriptor* type, bool is_list) {
  using Kind = JsonReader::Kind;
  if (is_list && json.Peek() == Kind::kArray) {
    json.Enter(Kind::kArray);
    while (json.NextElement()) CheckValue(json, type, false);
    return !json.failed();
  }
  if (type == nullptr || json.Peek() != Kind::kObject) return json.SkipValue();
  json.Enter(Kind::kObject);
  std::set<std::string> seen;
  for (std::string_view text; json.NextKey(text);) {
    const std::string key(text);
    const FieldDescriptor* field = FindField(*type, key);
    if (field == nullptr) return json.Fail(code::kSyntax, fmt::format("there is no key '{}'", key));
    if (!seen.insert(type->map_value() != nullptr ? key : field->name()).second) {
      return json.Fail(code::kSyntax, fmt::format("'{}' is given twice", key));
    }
    CheckValue(json, field->message_type(), field->is_repeated());
  }
  return !json.failed();
}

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

  const MemoryDocument document(std::move(bytes));
  JsonReader reader(document, /*allows_comments=*/false);
  if (!CheckValue(reader, message.GetDescriptor(), false) || !reader.Finish()) {
    return fault(reader.status().ok()
                     ? fmt::format("line {}: {}", reader.fault().source, reader.fault().message)
                     : std::string{reader.status().message()});
  }
  const std::string json = ReadText(document, 2 * kMaxBytes).value_or("");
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
