// G-code for Marlin and Klipper. Positions are absolute and extrusion is relative.
#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "planner/model/machine_state.h"
#include "planner/write/gcode/gcode_writer.h"

namespace glidepath {

class PrinterWriter final : public GcodeWriter {
 public:
  PrinterWriter(const WriterSetup& setup, Diagnostics& diagnostics);

  void Begin(bool restarts) override;
  void WriteProgress(int percent, std::int64_t minutes_left) override;
  void End() override;
  [[nodiscard]] ArcRules arc_rules() const override;

 private:
  using GcodeWriter::Apply;
  void Apply(const Move& move) override;
  void Apply(const Dwell& dwell) override;
  void Apply(const PathControl& /*control*/) override {}
  void Apply(const FrameChange& change) override;
  void ForgetModes() override;
  void SetDistanceMode(bool relative);
  std::int64_t Extrude(const Stride& stride);

  // In printer_settings.cc.
  void Apply(const LimitChange& change) override;
  void Apply(const Setting& setting) override;
  void WriteLimit(const LimitChange& change);
  void WriteHeldLimits();
  void RestateSettings();

  // In printer_events.cc.
  void Apply(const Event& event) override;
  void WriteDevice(const Event& event);
  void WriteHeater(const Event& event);
  void WriteHeatersOff();
  void WritePause(std::string_view message);
  void WriteCommand(const Event& event);

  [[nodiscard]] bool is_klipper() const { return target() == Dialect::kKlipper; }
  [[nodiscard]] bool speaks_source() const { return setup().dialect == target(); }
  // Whether a command with lengths or speeds in it still means what it did.
  [[nodiscard]] bool may_quote() const { return speaks_source() && !setup().is_scaled; }

  std::optional<bool> relative_;
  bool in_rapid_ = false;
  bool skips_implied_move_ = false;   // Firmware makes it for the command just written.
  bool quotes_limits_ = may_quote();  // Until one has to be changed.
  bool quotes_retraction_ = !setup().is_scaled;
  bool drives_second_extruder_ = false;
  bool spindle_may_run_ = false;
  bool heats_chamber_ = false;
  std::bitset<MachineState::kMaxDevices> heated_tools_;
  int tool_ = 0;
  std::int64_t extruded_ = 0;  // Since the last G92 E.
  double acceleration_ = kUnlimited;
  double speed_up_ = kUnlimited;
  double braking_ = kUnlimited;
  std::vector<LimitChange> pending_limits_;  // Those of a command that has yet to be seen.
  std::string latest_limit_;                 // Until something else may have changed it.
  // For a restart.
  std::map<std::pair<Limit, Axis>, LimitChange> limits_;
  std::vector<std::string> retraction_settings_;  // Each may set only a part.
};

}  // namespace glidepath
