// Lets a document be sent more than once.
#pragma once

#include <istream>
#include <memory>
#include <streambuf>

#include "absl/status/statusor.h"

namespace glidepath {

class Rewindable {
 public:
  // If `needed`, a stream that cannot seek, such as a pipe, is first copied to a file with no name.
  Rewindable(std::istream& stream, bool needed)
      : stream_(&stream),
        start_(stream.tellg()),
        needs_copy_(needed && start_ < 0 && !stream.fail()) {}

  // The document, from its start.
  absl::StatusOr<std::istream*> Rewind();

 private:
  absl::Status Copy();

  std::istream* stream_;
  std::istream::pos_type start_;
  std::unique_ptr<std::streambuf> file_;
  std::iostream copy_{nullptr};  // Bad until it has the file.
  bool needs_copy_;
  bool is_fresh_ = true;
};

}  // namespace glidepath
