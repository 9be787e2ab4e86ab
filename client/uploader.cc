#include "client/uploader.h"

#include <algorithm>
#include <fstream>

#include "planner/base/text.h"
#include "planner/read/truchas/deck.h"
#include "planner/read/truchas/truchas_reader.h"

namespace glidepath {
namespace {

constexpr std::streamsize kPieceBytes = std::streamsize{256} * 1024;

absl::Status ReadPieces(std::istream& stream, const std::function<bool(std::string&)>& handler) {
  if (stream.fail()) return absl::DataLossError("the document cannot be read");
  std::string bytes;
  do {
    bytes.resize(kPieceBytes);
    stream.read(bytes.data(), kPieceBytes);
    if (stream.bad()) return absl::DataLossError("the document cannot be read to its end");
    bytes.resize(static_cast<std::size_t>(stream.gcount()));
  } while (handler(bytes) && !stream.eof());
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadUpload(std::istream& document, const v1::Job& job,
                        const std::optional<std::filesystem::path>& directory,
                        const PieceHandler& handler) {
  const v1::Format format = job.input().format();
  bool may_be_deck =
      directory && (format == v1::FORMAT_UNSPECIFIED || format == v1::FORMAT_TRUCHAS);
  std::string copy;
  absl::Status status = ReadPieces(document, [&](std::string& bytes) {
    // A file tells how much is left, which spares a large one the copy.
    const auto left =
        static_cast<std::size_t>(std::max<std::streamsize>(0, document.rdbuf()->in_avail()));
    may_be_deck = may_be_deck && copy.size() + bytes.size() + left <= truchas::kMaxDeckBytes;
    if (may_be_deck) copy += bytes;
    if (handler(nullptr, bytes)) return true;
    return may_be_deck = false;
  });
  if (!status.ok() || !may_be_deck) return status;

  const std::optional<std::string> name =
      CommandFileOf(MemoryDocument(std::move(copy)), job.input().name());
  // The service reports a file that was not sent, with the line that names it.
  std::error_code ignored;
  if (!name || !std::filesystem::is_regular_file(*directory / *name, ignored)) return status;
  std::ifstream file(*directory / *name, std::ios::binary);
  if (!file.is_open()) return status;
  const std::string sent_name = PrintableText(*name);
  return ReadPieces(file, [&](std::string& bytes) { return handler(&sent_name, bytes); });
}

}  // namespace glidepath
