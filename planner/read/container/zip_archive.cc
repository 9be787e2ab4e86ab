#include "planner/read/container/zip_archive.h"

#include <zip.h>

#include <limits>
#include <new>

namespace glidepath {
namespace {

constexpr std::string_view kContainer = "zip archive";
// The directory is held in memory.
constexpr std::uint64_t kMaxDirectoryBytes = std::uint64_t{2} << 20U;

}  // namespace

// Lets libzip read a Document.
struct ZipArchive::Source {
  static zip_int64_t Serve(void* self, void* data, zip_uint64_t size, zip_source_cmd_t command) {
    Source& source = *static_cast<Source*>(self);
    switch (command) {
      case ZIP_SOURCE_READ:
        return source.Read({static_cast<char*>(data), size});
      case ZIP_SOURCE_SEEK:
        source.offset =
            zip_source_seek_compute_offset(source.offset, source.size, data, size, &source.error);
        return source.offset < 0 ? -1 : 0;
      case ZIP_SOURCE_TELL:
        return source.offset;
      case ZIP_SOURCE_STAT:
        zip_stat_init(static_cast<zip_stat_t*>(data));
        static_cast<zip_stat_t*>(data)->size = source.size;
        static_cast<zip_stat_t*>(data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
      case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&source.error, data, size);
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
      default:
        return 0;
    }
  }

  zip_int64_t Read(std::span<char> buffer) {
    absl::StatusOr<std::size_t> count = packed.ReadAt(offset, buffer);
    if (count.value_or(0) > budget)
      count = absl::OutOfRangeError("the zip archive's directory is over 2 MiB");
    if (!count.ok()) {
      status = count.status();
      zip_error_set(&error, ZIP_ER_READ, 0);
      return -1;
    }
    budget -= *count;
    offset += static_cast<zip_int64_t>(*count);
    return static_cast<zip_int64_t>(*count);
  }

  [[nodiscard]] absl::Status Failure(zip_error_t* cause) const {
    return status.ok() ? Damaged(kContainer, zip_error_strerror(cause)) : status;
  }

  const Document& packed;
  std::uint64_t size = packed.size().value_or(0);
  zip_int64_t offset = 0;
  std::uint64_t budget = kMaxDirectoryBytes;
  zip_error_t error = {};
  absl::Status status = {};
};

class ZipArchive::MemberUnpacker final : public Unpacker {
 public:
  MemberUnpacker(std::shared_ptr<ZipArchive> archive, zip_file_t* file)
      : archive_(std::move(archive)), file_(file) {}
  ~MemberUnpacker() override { zip_fclose(file_); }

  absl::StatusOr<std::size_t> Read(std::span<char> buffer) override {
    const zip_int64_t count = zip_fread(file_, buffer.data(), buffer.size());
    if (count < 0) return archive_->source_->Failure(zip_file_get_error(file_));
    return static_cast<std::size_t>(count);
  }

 private:
  std::shared_ptr<ZipArchive> archive_;
  zip_file_t* file_;
};

ZipArchive::ZipArchive(const Document& packed) : source_(new Source{packed}) {}

ZipArchive::~ZipArchive() {
  if (archive_ != nullptr) zip_discard(archive_);
}

absl::StatusOr<std::shared_ptr<ZipArchive>> ZipArchive::Open(const Document& packed) {
  std::shared_ptr<ZipArchive> archive(new ZipArchive(packed));
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* const source =
      zip_source_function_create(Source::Serve, archive->source_.get(), &error);
  if (source == nullptr) throw std::bad_alloc();
  archive->archive_ = zip_open_from_source(source, ZIP_RDONLY, &error);
  if (archive->archive_ == nullptr) {
    absl::Status status = archive->source_->Failure(&error);
    zip_error_fini(&error);
    zip_source_free(source);
    return status;
  }
  archive->source_->budget = std::numeric_limits<std::uint64_t>::max();
  return archive;
}

std::vector<std::string> ZipArchive::Names() const {
  std::vector<std::string> names(zip_get_num_entries(archive_, 0));
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const char* name = zip_get_name(archive_, i, 0)) names[i] = name;
  }
  return names;
}

std::unique_ptr<Document> ZipArchive::Member(std::size_t index) {
  return std::make_unique<UnpackedDocument>(
      [self = shared_from_this(), index]() -> absl::StatusOr<std::unique_ptr<Unpacker>> {
        zip_stat_t stat;
        if (zip_stat_index(self->archive_, index, 0, &stat) == 0 && stat.size > kMaxUnpackedBytes) {
          return TooLargeUnpacked();
        }
        zip_file_t* const file = zip_fopen_index(self->archive_, index, 0);
        if (file == nullptr) return self->source_->Failure(zip_get_error(self->archive_));
        return std::make_unique<MemberUnpacker>(self, file);
      });
}

}  // namespace glidepath
