#include "planner/read/json/list_reader.h"

namespace glidepath {
namespace {

void SkipBlanksAndComments(std::string_view& text) {
  while (true) {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\n")));
    if (!text.starts_with("//") && !text.starts_with("/*")) return;
    const std::string_view closer = text[1] == '/' ? "\n" : "*/";
    const std::size_t end = text.find(closer, 2);
    text.remove_prefix(end == std::string_view::npos ? text.size() : end + closer.size());
  }
}

}  // namespace

absl::StatusOr<bool> ListReader::Read(Operations& operations) {
  operations_ = &operations;
  if (!std::exchange(begun_, true)) json_.Enter(JsonReader::Kind::kArray);
  const std::uint64_t enough_bytes = json_.bytes_read() + TextStream::kBlockBytes;
  for (std::size_t count = 0; count < kBatchSize && json_.bytes_read() < enough_bytes; ++count) {
    json_.BeginItem();
    if (!json_.NextElement()) return End(false);
    ++command_;
    command_line_ = lines_before_ + json_.line();
    ReadCommand();
    if (json_.failed()) return End(true);
  }
  return true;
}

absl::StatusOr<bool> ListReader::End(bool in_command) {
  if (json_.Finish()) {
    Finish();
    return false;
  }
  if (!json_.status().ok()) return json_.status();
  const Diagnostic& fault = json_.fault();
  diagnostics_.Error(fault.code, lines_before_ + fault.source,
                     in_command ? InCommand(command_, fault.message) : fault.message);
  return false;
}

bool ListReader::Reject(std::string_view code, const std::string& message) {
  diagnostics_.Error(code, command_line_, InCommand(command_, message));
  return false;
}

void ListReader::Warn(std::string_view code, const std::string& message) {
  diagnostics_.Warn(code, command_line_, InCommand(command_, message));
}

std::optional<char> FirstInJsonList(std::string_view head) {
  SkipBlanksAndComments(head);
  if (!head.starts_with('[')) return std::nullopt;
  head.remove_prefix(1);
  SkipBlanksAndComments(head);
  return head.empty() ? ']' : head.front();
}

}  // namespace glidepath
