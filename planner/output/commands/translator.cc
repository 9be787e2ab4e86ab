#include "planner/output/commands/translator.h"

#include "planner/output/commands/gcode/cnc_writer.h"
#include "planner/output/commands/gcode/printer_writer.h"
#include "planner/output/commands/jsontoolpath/packet_writer.h"

namespace glidepath {
namespace {

std::unique_ptr<Writer> WriterFor(const WriterSetup& setup, Diagnostics& diagnostics) {
  if (setup.kind != OutputKind::kGcode) return std::make_unique<PacketWriter>(setup, diagnostics);
  if (IsPrinterDialect(*setup.options.target))
    return std::make_unique<PrinterWriter>(setup, diagnostics);
  return std::make_unique<CncWriter>(setup, diagnostics);
}

}  // namespace

Translator::Translator(const WriterSetup& setup, bool restarts, Diagnostics& diagnostics)
    : setup_(setup), writer_(WriterFor(setup, diagnostics)) {
  writer_->text().set_muted(true);
  writer_->omissions().set_skipping(restarts);
  if (restarts) SetControl(0, setup_.first_control);
}

void Translator::Skip(const Operation& operation) { Write(operation, false); }

void Translator::Begin(bool restarts, bool muted) {
  writer_->text().set_muted(muted);
  writer_->omissions().set_skipping(false);
  writer_->Begin(restarts);
  if (!restarts) SetControl(0, setup_.first_control);
}

void Translator::SetControl(Source source, const PathControl& control) {
  stops_after_moves_ = control.mode == PathMode::kExactStop && !writer_->has_path_modes() &&
                       setup_.follows_path_modes;
  writer_->Write(Operation(source, control));
}

void Translator::Write(const Operation& operation, bool ends_move) {
  if (const auto* control = std::get_if<PathControl>(&operation.action)) {
    const std::optional<PathControl> chosen = setup_.path.Resolve(*control);
    if (chosen) SetControl(operation.source, *chosen);
    // A drawing's mode is our own choice, so its author loses nothing.
    if (chosen && chosen->mode == PathMode::kBlend && !writer_->has_path_modes() &&
        setup_.format != Format::kDxf) {
      writer_->omissions().LeaveOut("G64");
    }
    return;
  }
  writer_->Write(operation);
  if (stops_after_moves_ && ends_move && std::holds_alternative<Move>(operation.action))
    writer_->Write(Operation(operation.source, Dwell{}));
}

}  // namespace glidepath
