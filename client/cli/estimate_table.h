// The estimates of several files, a row each.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "glidepath/v1/summary.pb.h"

namespace glidepath::cli {

// Each part ends with a newline, and can be printed before the next is known.
class EstimateTable {
 public:
  explicit EstimateTable(const std::vector<std::string>& files);

  [[nodiscard]] std::string Head() const;
  std::string Row(std::string_view file, const v1::Summary& summary);
  std::string FailedRow(std::string_view file, std::string_view why);
  [[nodiscard]] std::string Total() const;

 private:
  [[nodiscard]] std::string Figures(std::string_view title, const v1::Summary& summary) const;

  std::size_t width_ = 0;
  v1::Summary total_;
  std::size_t rows_ = 0;
  std::size_t failed_rows_ = 0;
};

}  // namespace glidepath::cli
