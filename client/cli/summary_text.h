// Summaries and diagnostics as text.
#pragma once

#include <string>
#include <string_view>

#include "glidepath/v1/diagnostic.pb.h"
#include "glidepath/v1/summary.pb.h"

namespace glidepath::cli {

std::string RestartForPeople(const v1::RestartPoint& restart);

// Each of these ends with a newline.
std::string SummaryForPeople(std::string_view file, const v1::Summary& summary);
std::string DiagnosticText(std::string_view file, const v1::Diagnostic& diagnostic);

}  // namespace glidepath::cli
