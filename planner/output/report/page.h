// The report's HTML, CSS and JavaScript, which the build joins from the files in page/.
#pragma once

#include <string_view>

namespace glidepath::report {

struct Page {
  std::string_view before_blocks;
  std::string_view before_facts;
  std::string_view end;
};

extern const Page kPage;

}  // namespace glidepath::report
