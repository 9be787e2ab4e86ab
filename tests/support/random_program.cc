#include "tests/support/random_program.h"

#include <fmt/core.h>

#include <array>
#include <numbers>

namespace glidepath::testing {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// To nine decimals, so that the text holds exactly the same number.
double Rounded(double value) { return std::round(value * 1e9) / 1e9; }

class Writer {
 public:
  Writer(Random& random, const ProgramStyle& style) : random_(random), style_(style) {}

  RandomProgram Write() {
    if (style_.prints) {
      for (const char* command : {"G21", "G90", "M83"}) Line(command);
    } else {
      Line("G21 G90 G94");
    }
    SetControl(style_.controls.front());
    SetFeed();
    for (int features = 1 + random_.Below(10); features > 0; --features) {
      WriteFeature();
      WriteAside();
    }
    if (!style_.prints) Line("M2");
    return std::move(program_);
  }

 private:
  void Line(const std::string& text) {
    program_.text += text + "\n";
    ++line_;
  }

  void SetControl(const PathControl& control) {
    control_ = control;
    if (style_.prints) return;
    if (control.mode == PathMode::kBlend) {
      Line(fmt::format("G64 P{:.12f} Q{:.12f}", control.tolerance_mm, control.merge_tolerance_mm));
    } else {
      Line(control.mode == PathMode::kExactStop ? "G61.1" : "G61");
    }
  }

  void SetFeed() {
    feed_ = std::round(random_.Scale(60, 30000)) / 60;
    Line(fmt::format("{}F{:.0f}", style_.prints ? "G1 " : "", feed_ * 60));
  }

  [[nodiscard]] double Tolerance() const {
    if (control_.mode != PathMode::kBlend) return 0.001;
    if (control_.tolerance_mm == 0) return kUnlimited;
    return std::max(control_.tolerance_mm, control_.merge_tolerance_mm);
  }

  Vec Direction() {
    Vec direction;
    while (Norm(direction) == 0) {
      for (const Axis axis : {kX, kY, kZ}) {
        direction[axis] = random_.Chance(axis == kZ ? 0.4 : 0.75) ? random_.Between(-1, 1) : 0;
      }
    }
    return direction * (1 / Norm(direction));
  }

  // Often the same per mm as on the move before, as a slicer writes it.
  double Filament(double length) {
    if (random_.Chance(0.4)) {
      filament_per_mm_ = random_.Chance(0.3) ? 0 : random_.Scale(0.005, 5);
      if (random_.Chance(0.2)) filament_per_mm_ = -filament_per_mm_;
    }
    return filament_per_mm_ * length;
  }

  // An arc bulges a little past its points.
  void Include(const std::vector<Vec>& points) {
    const double bulge = Tolerance() == kUnlimited ? 2e-5 : 0.02 * Tolerance();
    const Vec margin = Vec::Filled(points.size() > 2 ? bulge : 0);
    for (const Vec& point : points) {
      program_.bounds.Include(point - margin);
      program_.bounds.Include(point + margin);
    }
  }

  void Record(const std::string& code, std::vector<Vec> points, double feed) {
    const Vec end = points.back();
    std::string others = style_.rotary ? fmt::format(" A{:.9f}", end[kA]) : "";
    if (end[kE] != at_[kE]) others += fmt::format(" E{:.9f}", end[kE] - at_[kE]);
    Line(fmt::format("{} X{:.9f} Y{:.9f} Z{:.9f}{}", code, end[kX], end[kY], end[kZ], others));
    if (points.size() == 2 && end == at_) return;
    heading_ = end - points[points.size() - 2];
    at_ = end;
    program_.moves.push_back({.source = line_,
                              .points = std::move(points),
                              .feed = feed,
                              .tolerance_mm = Tolerance(),
                              .stops = control_.mode == PathMode::kExactStop});
  }

  void LineBy(const Vec& step, bool rapid = false) {
    Vec end = at_ + step;
    if (style_.prints && step[kE] == 0 && !rapid) end[kE] += Filament(LinearNorm(step));
    for (double& value : end.values) value = Rounded(value);
    if (Norm(end - at_) < 1e-7) end = at_;
    const bool measures_xyz = LinearNorm(end - at_) > 0;
    const bool has_feed = measures_xyz && (!rapid || style_.prints);
    Include({at_, end});
    Record(rapid ? "G0" : "G1", {at_, end}, has_feed ? feed_ : kUnlimited);
  }

  void WriteArc() {
    const int plane = random_.Below(3);
    const Axis u = std::array{kX, kZ, kY}[plane];
    const Axis v = std::array{kY, kX, kZ}[plane];
    const Axis w = std::array{kZ, kY, kX}[plane];
    const double sense = random_.Chance(0.5) ? 1 : -1;
    const double radius = random_.Scale(0.002, 30);
    const double angle = random_.Chance(0.5)
                             ? std::atan2(heading_[v], heading_[u]) - sense * kTurn / 4
                             : random_.Between(0, kTurn);
    const double most_turns = radius < 1 && !style_.prints ? 1.9 : 0.99;
    const double sweep = sense * random_.Scale(0.01, most_turns * kTurn);
    const double growth = random_.Chance(0.2) ? std::min(0.02, radius * std::abs(sweep) / 10) : 0;
    if (std::abs(std::abs(sweep) - kTurn) < 0.01) return;
    Vec rise;
    rise[w] = random_.Chance(0.3) ? random_.Between(-2, 2) * radius : 0;
    rise[kA] = style_.rotary && random_.Chance(0.3) ? random_.Between(-20, 20) : 0;
    const double length = std::hypot((radius + growth / 2) * sweep, growth, rise[w]);
    if (style_.prints) rise[kE] = Rounded(Filament(length));

    const double i = Rounded(-radius * std::cos(angle));
    const double j = Rounded(-radius * std::sin(angle));
    const auto cut_into = [&](int steps) {
      std::vector<Vec> points = {at_};
      for (int step = 1; step <= steps; ++step) {
        const double share = static_cast<double>(step) / steps;
        Vec& point = points.emplace_back(at_ + rise * share);
        point[u] += i + (radius + growth * share) * std::cos(angle + sweep * share);
        point[v] += j + (radius + growth * share) * std::sin(angle + sweep * share);
      }
      for (double& value : points.back().values) value = Rounded(value);
      return points;
    };
    const double flat = 0.009 * (Tolerance() == kUnlimited ? 0.001 : Tolerance());
    std::vector<Vec> points =
        cut_into(2 + static_cast<int>(std::abs(sweep) * std::sqrt((radius + growth) / (8 * flat))));
    Include(points);
    if (style_.firmware_chords) {
      const double quarters = std::ceil(4 * std::abs(sweep) / kTurn);
      points = cut_into(static_cast<int>(std::max(length, quarters)));
    }
    std::string code =
        fmt::format("G{} {}{:.9f} {}{:.9f}", sense > 0 ? 3 : 2, "IJK"[u], i, "IJK"[v], j);
    if (style_.prints) {
      Line(fmt::format("G{}", 17 + plane));
    } else {
      code = fmt::format("G{} {} P{}", 17 + plane, code, std::abs(sweep) > kTurn ? 2 : 1);
    }
    Record(code, std::move(points), feed_);
  }

  // Short moves that bend, waver, or both.
  void WriteChain() {
    Vec step = Direction() * random_.Scale(1e-3, 2);
    const double bend = random_.Chance(0.6) ? random_.Between(-0.4, 0.4) : 0;
    const double noise = random_.Chance(0.5) ? random_.Scale(1e-5, 0.1) : 0;
    const bool uneven = random_.Chance(0.3);
    for (int count = 2 + random_.Below(25); count > 0; --count) {
      const Vec was = step;
      step[kX] = was[kX] * std::cos(bend) - was[kY] * std::sin(bend);
      step[kY] = was[kX] * std::sin(bend) + was[kY] * std::cos(bend);
      LineBy(step * (uneven ? random_.Scale(0.05, 2) : 1) + Direction() * noise);
    }
  }

  void WriteFeature() {
    const int choice = random_.Below(12);
    if (choice < 3) {
      WriteArc();
    } else if (choice < 5) {
      WriteChain();
    } else if (choice == 5) {
      LineBy(heading_ * (random_.Chance(0.5) ? -1 : random_.Between(-2, 2)));
    } else if (choice == 6) {
      LineBy(Direction() * (random_.Chance(0.3) ? 0 : random_.Scale(1e-6, 1e-4)));
    } else if (choice == 7 && style_.prints) {
      Vec retraction;
      retraction[kE] = (random_.Chance(0.5) ? -1 : 1) * random_.Scale(1e-3, 10);
      LineBy(retraction);
    } else {
      Vec step = Direction() * random_.Scale(0.01, 100);
      if (style_.rotary && random_.Chance(0.2)) step = {};
      if (style_.rotary && random_.Chance(0.5)) step[kA] = random_.Between(-90, 90);
      LineBy(step, random_.Chance(0.2));
    }
  }

  void WriteAside() {
    if (random_.Chance(0.2)) SetFeed();
    if (random_.Chance(0.05)) Line(style_.prints ? "M106 S128" : "M48");
    if (style_.controls.size() > 1 && random_.Chance(0.3)) {
      SetControl(style_.controls[random_.Below(static_cast<int>(style_.controls.size()))]);
    }
    if (random_.Chance(0.05)) {
      const double dwell_s = 0.25 * random_.Below(3);
      Line(fmt::format("G4 P{}", style_.prints ? 1000 * dwell_s : dwell_s));
      program_.dwell_s += dwell_s;
      if (!program_.moves.empty()) program_.moves.back().stops = true;
    }
  }

  Random& random_;
  const ProgramStyle& style_;
  RandomProgram program_;
  Source line_ = 0;
  PathControl control_;
  double feed_ = 0;
  double filament_per_mm_ = 0.04;
  Vec at_;
  Vec heading_ = {{1}};
};

}  // namespace

RandomProgram WriteRandomProgram(Random& random, const ProgramStyle& style) {
  return Writer(random, style).Write();
}

}  // namespace glidepath::testing
