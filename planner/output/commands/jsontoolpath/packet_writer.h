// MakerBot's JsonToolpath as the output, with a packet on each line. The packets are written as
// text, because building a JSON value for each would take most of the time.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "planner/output/commands/command_output.h"

namespace glidepath {

OpenedOutput OpenJsonToolpath(const OutputContext& context, Diagnostics& diagnostics);

// For a bare JsonToolpath. It drops the options that only G-code has.
WriterSetup PacketSetupFor(const OutputContext& context);

// What the writer counts for an archive's meta.json.
struct PrintTotals {
  std::uint64_t commands = 0;
  std::uint64_t layers = 0;
  std::uint64_t z_transitions = 0;
  double commanded_duration_s = 0;  // With every move at its feed.
  std::array<double, 2> extrusion_mm = {};
  std::array<double, 2> extruder_temperatures = {};  // The first that each is set to.
  double platform_temperature = 0;
  double chamber_temperature = 0;
  bool has_second_tool = false;
  std::optional<Bounds> printed;  // The box around the moves that extrude.
  std::optional<Bounds> moved;
};

// MakerBot's own files have only whole degrees, which every reader of the format takes.
std::int64_t WholeDegrees(double celsius);

class PacketWriter final : public Writer {
 public:
  // `has_meta` says that a meta.json goes with the packets, and can hold what they cannot.
  PacketWriter(const WriterSetup& setup, bool has_meta, Diagnostics& diagnostics);

  void Begin(bool restarts) override;
  void End() override { text().Add("\n]\n"); }
  [[nodiscard]] ArcRules arc_rules() const override {
    return {.tolerance_mm = setup().options.arc_tolerance_mm};
  }

  [[nodiscard]] const PrintTotals& totals() const { return totals_; }

 private:
  struct Fan {
    std::optional<bool> on;
    double duty = -1;
  };

  void Apply(const Move& move) override;
  void Apply(const Dwell& dwell) override;
  void Apply(const PathControl& /*control*/) override {}
  void Apply(const LimitChange& change) override { KeepInFeeds(change); }
  void Apply(const FlagChange& /*change*/) override { omissions().LeaveOut("flag"); }
  void Apply(const Layer& layer) override;
  void Apply(const Feature& feature) override;
  void Apply(const Event& event) override;
  void Apply(const FrameChange& change) override { FoldIn(change); }
  void Apply(const Setting& setting) override;

  void UseSecondTool();
  void Count(const Move& move, double feed);
  [[nodiscard]] std::string_view TagFor(const Move& move, const Stride& stride) const;
  void WriteHeater(const Event& event);
  void WriteFan(const Event& event);
  void WriteToolChange(const Event& event);
  void WriteComment(std::string_view comment);
  void WriteCommand(std::string_view function, std::string_view parameters);
  void OpenPacket();

  [[nodiscard]] int version() const { return setup().options.jsontoolpath_version; }

  bool has_meta_;
  PrintTotals totals_;
  std::array<Fan, 64> fans_;
  std::string tag_;  // In quotes.
  std::optional<Stride::Units> filament_start_;
  double layer_height_ = 0;
  std::uint64_t layer_marks_ = 0;
  bool drives_second_extruder_ = false;
};

}  // namespace glidepath
