// Writes a zip archive front to back, without holding its members.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace glidepath {

// libzip needs to seek in what it has written. Here each member's size and checksum follow its
// data, as in the archives of Simplify3D. Members carry no time, so the bytes repeat.
class ZipStream {
 public:
  // There are no Zip64 records.
  static constexpr std::uint64_t kMaxBytes = 4'000'000'000;

  ZipStream();
  ~ZipStream();

  void BeginMember(std::string_view name);
  void Add(std::string_view bytes);
  // Returns the member's CRC-32.
  std::uint32_t EndMember();
  void Finish();

  // What has been made; the caller removes what it has used.
  std::string& output() { return output_; }

 private:
  struct Member {
    std::string name;
    std::uint32_t offset = 0;
    std::uint32_t checksum = 0;
    std::uint32_t packed_size = 0;
    std::uint32_t size = 0;
  };
  struct Deflater;

  void Deflate(bool last);
  void AddHeader(const Member& member);
  void Put(std::uint32_t value, int bytes);
  void Put(std::string_view bytes);

  std::unique_ptr<Deflater> deflater_;
  std::vector<Member> members_;
  std::string input_;
  std::string output_;
  std::uint32_t written_ = 0;
};

}  // namespace glidepath
