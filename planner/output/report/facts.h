// What the page says in words and tables: totals, limits, losses and warnings. page/tables.js
// shows them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/options.h"
#include "planner/model/summary.h"
#include "planner/output/report/page_budget.h"
#include "planner/output/report/profile.h"

namespace glidepath::report {

struct Facts {
  const JobOptions& options;
  const Machine& machine;
  const Summary& summary;
  const PageBudget& budget;
  const Peaks& peaks;
  const std::vector<Diagnostic>& diagnostics;
  const std::map<Source, std::string>& lines;  // The document's text, where it is known.
};

// JSON without a '<', so that no text in it can end the element that holds it.
std::string FactsJson(const Facts& facts);

// The block with each layer's first line and time.
std::string LayersBlock(const Summary& summary);

}  // namespace glidepath::report
