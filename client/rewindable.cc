#include "client/rewindable.h"

#include <cstdint>
#include <ext/stdio_filebuf.h>
#include <string>
#include <utility>

#include "planner/base/temporary_file.h"

namespace glidepath {

absl::StatusOr<std::istream*> Rewindable::Rewind() {
  if (std::exchange(needs_copy_, false)) {
    if (absl::Status status = Copy(); !status.ok()) return status;
  } else if (std::exchange(is_fresh_, false)) {
    return stream_;
  }
  is_fresh_ = false;
  stream_->clear();
  if (!stream_->seekg(start_)) return absl::DataLossError("the document cannot be read again");
  return stream_;
}

absl::Status Rewindable::Copy() {
  if (const int file = OpenTemporaryFile(); file >= 0) {
    // The standard's own file streams open only by name.
    file_ = std::make_unique<__gnu_cxx::stdio_filebuf<char>>(file, std::ios::in | std::ios::out);
    copy_.rdbuf(file_.get());
  }
  // A server refuses what is larger, so an endless pipe need not fill the disk.
  constexpr std::uint64_t kEnoughBytes = std::uint64_t{2} << 30U;
  std::string block(std::size_t{256} * 1024, '\0');
  for (std::uint64_t copied = 0; copied <= kEnoughBytes && *stream_ && copy_;
       copied += block.size()) {
    stream_->read(block.data(), std::ssize(block));
    copy_.write(block.data(), stream_->gcount());
  }
  if (stream_->bad()) return absl::DataLossError("the document cannot be read to its end");
  if (!copy_.flush())
    return absl::DataLossError("the document cannot be kept in the temporary directory");
  stream_ = &copy_;
  start_ = 0;
  return absl::OkStatus();
}

}  // namespace glidepath
