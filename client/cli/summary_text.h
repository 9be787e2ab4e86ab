// Summaries and diagnostics as text for people: of one file, or of several as a table.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "glidepath/v1/diagnostic.pb.h"
#include "glidepath/v1/summary.pb.h"

namespace glidepath::cli {

std::string RestartForPeople(const v1::RestartPoint& restart);

// Each of these ends with a newline.
std::string SummaryForPeople(std::string_view file, const v1::Summary& summary);
std::string DiagnosticText(std::string_view file, const v1::Diagnostic& diagnostic);

// The estimates of several files, a row each. Each part ends with a newline, and can be printed
// before the next is known.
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
