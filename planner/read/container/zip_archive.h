// Reads the members of a zip archive.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "planner/read/container/unpacker.h"

struct zip;

namespace glidepath {

// Not thread-safe.
class ZipArchive : public std::enable_shared_from_this<ZipArchive> {
 public:
  // The document must know its size, and outlive the archive.
  static absl::StatusOr<std::shared_ptr<ZipArchive>> Open(const Document& packed);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;
  ~ZipArchive();

  [[nodiscard]] std::vector<std::string> Names() const;
  // By its place in Names(). It keeps the archive alive, and its checksum is checked at its end.
  std::unique_ptr<Document> Member(std::size_t index);

 private:
  struct Source;
  class MemberUnpacker;

  explicit ZipArchive(const Document& packed);

  std::unique_ptr<Source> source_;
  zip* archive_ = nullptr;
};

}  // namespace glidepath
