// The planned motion: its path, and its profile over time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "planner/model/segment.h"
#include "planner/output/report/page_budget.h"
#include "planner/output/report/path_writer.h"
#include "planner/output/report/profile.h"
#include "planner/output/report/program_view.h"

namespace glidepath::report {

// The arguments must outlive the view.
class PlanView {
 public:
  PlanView(const Summary& summary, const PageBudget& budget, ProgramView& program,
           std::string& page);

  // Returns the work done, in points.
  std::size_t Add(const Segment& segment);
  void Finish();

  [[nodiscard]] const Peaks& peaks() const { return profile_.peaks(); }

 private:
  std::size_t Draw(const Segment& segment, std::uint32_t layer);

  const Summary& summary_;
  const PageBudget& budget_;
  ProgramView& program_;
  PathWriter path_;
  Profile profile_;
  CloseUps close_ups_;
  std::uint32_t move_ = 0;
  double drawn_s_ = 0;
  Pen pen_ = Pen::kTravel;
};

}  // namespace glidepath::report
