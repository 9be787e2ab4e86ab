// Where a machine's configuration, and the files that it names, come from. The readers in this
// folder reach files through a FileSource and in no other way.
//
// A source does not change once it is made. DiskFolder is thread-safe, and MemoryFiles is if its
// documents are.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/base/document.h"

namespace glidepath {

class FileSource {
 public:
  using Path = std::filesystem::path;

  virtual ~FileSource() = default;

  // The path of the file that is called `name` from within `folder`, whether or not it exists. An
  // empty folder is the source's top. The other functions take such paths, and messages show them.
  [[nodiscard]] virtual Path Locate(const Path& folder, std::string_view name) const = 0;
  // The same for a pattern with the shell's wildcards: the paths that match, in order.
  [[nodiscard]] virtual std::vector<std::string> Match(const Path& folder,
                                                       std::string_view pattern) const = 0;
  // The folder that "~" stands for.
  [[nodiscard]] virtual Path Home() const = 0;

  // It is `not_found` if nothing is there.
  [[nodiscard]] virtual std::filesystem::file_type TypeOf(const Path& path) const = 0;
  // The file's bytes, up to `most_bytes`, or nothing if it cannot be read.
  [[nodiscard]] virtual std::optional<std::string> Read(const Path& path,
                                                        std::size_t most_bytes) const = 0;
};

// Files on disk, found as the firmware would find them. An include may leave the folder by ".." or
// by an absolute path, so do not give this a configuration from a stranger.
class DiskFolder final : public FileSource {
 public:
  // An empty path is the working directory.
  explicit DiskFolder(Path top = {}) : top_(std::move(top)) {}

  [[nodiscard]] Path Locate(const Path& folder, std::string_view name) const override;
  [[nodiscard]] std::vector<std::string> Match(const Path& folder,
                                               std::string_view pattern) const override;
  [[nodiscard]] Path Home() const override;
  [[nodiscard]] std::filesystem::file_type TypeOf(const Path& path) const override;
  [[nodiscard]] std::optional<std::string> Read(const Path& path,
                                                std::size_t most_bytes) const override;

 private:
  Path top_;
};

// Documents that the caller holds, such as a call's attachments. It never opens a path: a name
// such as "macros/start.cfg", "../a.cfg" or "/etc/a.cfg" is only compared with the given names.
class MemoryFiles final : public FileSource {
 public:
  using Documents = std::map<std::string, const Document*, std::less<>>;

  static constexpr std::size_t kMaxNameBytes = 255;

  // The documents must outlive the source. Fails with INVALID_ARGUMENT if a name is too long, or
  // if two names mean one file, as "a.cfg" and "./a.cfg" do.
  static absl::StatusOr<MemoryFiles> Make(const Documents& documents);

  [[nodiscard]] Path Locate(const Path& folder, std::string_view name) const override;
  [[nodiscard]] std::vector<std::string> Match(const Path& folder,
                                               std::string_view pattern) const override;
  [[nodiscard]] Path Home() const override { return "~"; }
  [[nodiscard]] std::filesystem::file_type TypeOf(const Path& path) const override;
  [[nodiscard]] std::optional<std::string> Read(const Path& path,
                                                std::size_t most_bytes) const override;

 private:
  MemoryFiles() = default;

  Documents documents_;  // By their paths as Locate() spells them.
};

}  // namespace glidepath
