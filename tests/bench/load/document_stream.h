// Reads a document in place, because thousands of callers share it.
#pragma once

#include <istream>
#include <streambuf>
#include <string>

namespace glidepath::load {

class DocumentStream : private std::streambuf, public std::istream {
 public:
  explicit DocumentStream(const std::string& text) : std::istream(this) {
    char* begin = const_cast<char*>(text.data());
    setg(begin, begin, begin + text.size());
  }

 private:
  std::streampos seekoff(std::streamoff offset, seekdir from, openmode /*mode*/) override {
    const char* base = gptr();
    if (from != cur) base = from == beg ? eback() : egptr();
    return seekpos(base - eback() + offset, in);
  }
  std::streampos seekpos(std::streampos position, openmode /*mode*/) override {
    setg(eback(), eback() + static_cast<std::streamoff>(position), egptr());
    return position;
  }
};

}  // namespace glidepath::load
