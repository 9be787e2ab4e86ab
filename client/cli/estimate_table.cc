#include "client/cli/estimate_table.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/clock_time.h"
#include "planner/base/text.h"

namespace glidepath::cli {
namespace {

constexpr std::string_view kColumns = "{:<{}}  {:>9}  {:>5}  {:>9}  {:>11}  {:>11}";

std::string TotalTitle(std::size_t counted, std::size_t rows) {
  return counted == rows ? "Total" : fmt::format("Total of {}", counted);
}

}  // namespace

EstimateTable::EstimateTable(const std::vector<std::string>& files)
    : width_(TotalTitle(files.size(), 0).size()) {
  for (const std::string& file : files) width_ = std::max(width_, PrintableText(file).size());
}

std::string EstimateTable::Head() const {
  return fmt::format(kColumns, "File", width_, "Time", "Waits", "Moves", "Length mm",
                     "Filament mm") +
         "  Machine\n";
}

std::string EstimateTable::Figures(std::string_view title, const v1::Summary& summary) const {
  return fmt::format(kColumns, PrintableText(title), width_, ClockTime(summary.duration_s()),
                     summary.waits(), summary.moves(), fmt::format("{:.1f}", summary.length_mm()),
                     fmt::format("{:.1f}", summary.extrusion_mm()));
}

std::string EstimateTable::Row(std::string_view file, const v1::Summary& summary) {
  ++rows_;
  total_.set_duration_s(total_.duration_s() + summary.duration_s());
  total_.set_waits(total_.waits() + summary.waits());
  total_.set_moves(total_.moves() + summary.moves());
  total_.set_length_mm(total_.length_mm() + summary.length_mm());
  total_.set_extrusion_mm(total_.extrusion_mm() + summary.extrusion_mm());
  return fmt::format("{}  {}\n", Figures(file, summary),
                     summary.machine().empty() ? "unnamed" : PrintableText(summary.machine()));
}

std::string EstimateTable::FailedRow(std::string_view file, std::string_view why) {
  ++rows_;
  ++failed_rows_;
  return fmt::format("{:<{}}  {:>9}\n", PrintableText(file), width_, why);
}

std::string EstimateTable::Total() const {
  return Figures(TotalTitle(rows_ - failed_rows_, rows_), total_) + "\n";
}

}  // namespace glidepath::cli
