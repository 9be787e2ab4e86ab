#include "client/machines/json.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <set>
#include <string>

#include "planner/base/document.h"
#include "planner/base/text.h"
#include "planner/read/json/json_reader.h"

namespace glidepath::machines {
namespace {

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

}  // namespace

void ReadJson(const TextFile& file, google::protobuf::Message& message, Reading& reading) {
  const MemoryDocument document(file.text);
  JsonReader json(document, /*allows_comments=*/false);
  if (!CheckValue(json, message.GetDescriptor(), false) || !json.Finish()) {
    if (!json.status().ok()) return reading.Fail({file.path}, MessageOf(json.status()));
    return reading.Fail({file.path, json.fault().source}, json.fault().message);
  }
  const auto parsed = google::protobuf::util::JsonStringToMessage(file.text, &message);
  if (!parsed.ok()) reading.Fail({file.path}, parsed.message().ToString());
}

}  // namespace glidepath::machines
