#include <fmt/core.h>

#include <charconv>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/read/dxf/groups.h"
#include "planner/read/line_reader.h"

namespace glidepath::dxf {
namespace {

constexpr int kComment = 999;

class TextGroupReader final : public GroupReader {
 public:
  TextGroupReader(const Document& document, Diagnostics& diagnostics)
      : lines_(document, diagnostics), diagnostics_(diagnostics) {}

  std::optional<Group> Next() override {
    std::optional<std::string_view> line = lines_.Next();
    if (!line) return std::nullopt;
    const std::string_view text = Trimmed(*line);
    // An empty line counts as a group, so that a long run of them is read in bounded steps.
    if (text.empty()) return Group{kComment, *line};
    int code = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), code);
    if (error != std::errc() || end != text.data() + text.size()) {
      diagnostics_.Error(code::kSyntax, lines_.line(),
                         fmt::format("{} is not a group code, so this is not DXF or a line is "
                                     "lost or added; export it again",
                                     Quoted(text)));
      return std::nullopt;
    }
    line = lines_.Next();
    return line ? std::optional(Group{code, *line}) : std::nullopt;
  }

  [[nodiscard]] Source line() const override { return lines_.line(); }
  [[nodiscard]] const absl::Status& status() const override { return lines_.status(); }

 private:
  LineReader lines_;
  Diagnostics& diagnostics_;
};

}  // namespace

std::unique_ptr<GroupReader> TextGroups(const Document& document, Diagnostics& diagnostics) {
  return std::make_unique<TextGroupReader>(document, diagnostics);
}

}  // namespace glidepath::dxf
