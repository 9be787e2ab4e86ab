#include "planner/read/gcode/gcode_reader.h"

#include "planner/model/builtin_machines.h"
#include "planner/read/gcode/cnc_interpreter.h"
#include "planner/read/gcode/dialect_detection.h"
#include "planner/read/gcode/printer_interpreter.h"
#include "planner/read/line_reader.h"

namespace glidepath {
namespace {

template <typename Interpreter>
class GcodeReader final : public Reader {
 public:
  GcodeReader(const Document& document, Interpreter interpreter, Diagnostics& diagnostics)
      : lines_(document, diagnostics),
        interpreter_(std::move(interpreter)),
        diagnostics_(diagnostics) {}

  absl::StatusOr<bool> Read(Operations& operations) override {
    // Few enough that a batch of operations stays in the processor's cache.
    constexpr int kBatchLines = 128;
    std::size_t bytes = 0;
    for (int count = 0; count < kBatchLines && bytes < TextStream::kBlockBytes; ++count) {
      const std::optional<std::string_view> text = lines_.Next();
      gcode::Line line(lines_.line(), operations, diagnostics_);
      if (!text) {
        if (!lines_.status().ok()) return lines_.status();
        if (!diagnostics_.has_errors()) interpreter_.Finish(line);
        return false;
      }
      bytes += text->size();
      interpreter_.Interpret(*text, line);
    }
    return true;
  }

 private:
  LineReader lines_;
  Interpreter interpreter_;
  Diagnostics& diagnostics_;
};

template <typename Interpreter>
auto Opener(const Document& document, Interpreter fresh) {
  return [&document, fresh](Diagnostics& diagnostics) {
    return std::make_unique<GcodeReader<Interpreter>>(document, fresh, diagnostics);
  };
}

}  // namespace

absl::StatusOr<Input> PrepareGcode(const Arrival& arrival) {
  const Document& document = arrival.document;
  const JobOptions& options = arrival.options;
  const gcode::DialectChoice choice =
      gcode::ChooseDialect(arrival.sample, options, arrival.diagnostics);
  const bool prints = IsPrinterDialect(choice.dialect);
  Input input = {.format = Format::kGcode,
                 .dialect = choice.dialect,
                 .machine = options.machine.value_or(prints ? GenericPrinter() : GenericMill()),
                 .start = options.start_position.value_or(Vec{}),
                 .open = {}};
  if (prints) {
    input.open = Opener(document, gcode::PrinterInterpreter({
                                      .dialect = choice.dialect,
                                      .dialect_is_guess = choice.is_guess,
                                      .extrusion_looks_relative = choice.extrusion_looks_relative,
                                      .start = input.start,
                                      .machine = input.machine,
                                  }));
  } else {
    input.open = Opener(document, gcode::CncInterpreter(input.start));
  }
  return input;
}

}  // namespace glidepath
