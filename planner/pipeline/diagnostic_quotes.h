// The text of the lines that a job's diagnostics are about. A pass keeps no text, so the job reads
// those lines again after its first pass, a step at a time.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "planner/model/options.h"
#include "planner/read/line_quoter.h"

namespace glidepath {

class DiagnosticQuotes {
 public:
  // `text` is the document out of its container. It and the attachments must outlive the quotes.
  DiagnosticQuotes(const Document& text, const JobOptions& options,
                   const std::vector<Diagnostic>& diagnostics);

  // Returns whether more is to do.
  bool Step();

  void AddTo(std::vector<Diagnostic>& diagnostics) const;

 private:
  std::map<std::string, LineQuoter> by_file_;
};

}  // namespace glidepath
