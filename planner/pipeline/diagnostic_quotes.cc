#include "planner/pipeline/diagnostic_quotes.h"

#include <algorithm>
#include <array>

namespace glidepath {
namespace {

bool IsAboutItsLine(const Diagnostic& diagnostic) {
  constexpr std::array kAboutTheWhole = {code::kBadContainer, code::kBadEncoding,
                                         code::kEmptyDocument, code::kNoMotion};
  return std::ranges::find(kAboutTheWhole, diagnostic.code) == kAboutTheWhole.end();
}

}  // namespace

DiagnosticQuotes::DiagnosticQuotes(const Document& text, const JobOptions& options,
                                   const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) {
    const auto attachment = options.attachments.find(diagnostic.file);
    const bool is_attached = attachment != options.attachments.end();
    if (!IsAboutItsLine(diagnostic) || (!diagnostic.file.empty() && !is_attached)) continue;
    by_file_.try_emplace(diagnostic.file, is_attached ? *attachment->second : text)
        .first->second.Want(diagnostic.source);
  }
}

bool DiagnosticQuotes::Step() {
  return std::ranges::any_of(by_file_, [](auto& file) { return file.second.Step(); });
}

void DiagnosticQuotes::AddTo(std::vector<Diagnostic>& diagnostics) const {
  for (Diagnostic& diagnostic : diagnostics) {
    const auto quoter = by_file_.find(diagnostic.file);
    if (quoter == by_file_.end() || !IsAboutItsLine(diagnostic)) continue;
    const auto line = quoter->second.lines().find(diagnostic.source);
    if (line != quoter->second.lines().end()) diagnostic.line_text = line->second;
  }
}

}  // namespace glidepath
