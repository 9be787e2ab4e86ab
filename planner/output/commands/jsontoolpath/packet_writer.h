// MakerBot's JsonToolpath, with a packet on each line.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "planner/output/commands/jsontoolpath/print_totals.h"
#include "planner/output/commands/writer.h"

namespace glidepath {

class PacketWriter final : public Writer {
 public:
  PacketWriter(const WriterSetup& setup, Diagnostics& diagnostics);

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

  PrintTotals totals_;
  std::array<Fan, 64> fans_;
  std::string tag_;  // In quotes.
  std::optional<Stride::Units> filament_start_;
  double layer_height_ = 0;
  std::uint64_t layer_marks_ = 0;
  bool drives_second_extruder_ = false;
};

}  // namespace glidepath
