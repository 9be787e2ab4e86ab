// Saved answers of grbl to $$, and to $#, $I and $N if they are there. Senders put their own
// prompts before a line and descriptions after it. Of two answers, the later holds.

#include <fmt/core.h>

#include <map>

#include "client/machines/cnc_memory.h"
#include "client/machines/formats.h"
#include "planner/base/characters.h"
#include "proto/wire/model_fields.h"

namespace glidepath::machines {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

// The name and text of "$110=500.000 (x max rate)" or "[G54:0,0,0]". The name is empty for others.
Value ParseAnswer(std::string_view line) {
  if (const std::size_t equals = line.find('='), dollar = line.rfind('$', equals);
      equals != kNone && dollar != kNone) {
    const std::string name(Trimmed(line.substr(dollar, equals - dollar)));
    const std::string_view text = line.substr(equals + 1);
    return {name, std::string(Trimmed(text.substr(0, text.find_first_of("(;")))), {}};
  }
  const std::size_t open = line.rfind('[');
  const std::size_t colon = line.find(':', open);
  if (colon == kNone) return {};
  // A line that was cut short gets no text, since its last number would be wrong.
  const std::string_view text = line.substr(colon + 1);
  return {std::string(line.substr(open + 1, colon - open - 1)),
          std::string(text.substr(0, text.find(']') == kNone ? 0 : text.find(']'))),
          {}};
}

class Answers {
 public:
  Answers(const TextFile& file, Reading& reading) : file_(file.path), reading_(reading) {
    ForEachLine(file, reading, [&](std::string_view line, const Place& place) {
      Value answer = ParseAnswer(line);
      answer.place = place;
      values_[answer.name] = answer;
    });
  }

  [[nodiscard]] bool Has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] bool HasAxis(std::size_t axis) const { return Has(fmt::format("${}", 110 + axis)); }
  [[nodiscard]] Value operator[](const std::string& name) const {
    return Has(name) ? values_.at(name) : Value{name, "", {file_}};
  }

  // Of the build, in the answer to $I.
  [[nodiscard]] bool HasOption(char letter) const {
    const std::string options = (*this)["OPT"].text;
    return options.find(letter) < options.find(',');
  }

  // One that must be there.
  [[nodiscard]] Value Setting(std::size_t number) const {
    const std::string name = fmt::format("${}", number);
    if (!Has(name)) {
      reading_.Fail({file_},
                    name + " is missing; save the whole answer to $$, of grbl 0.9 or later");
    }
    return (*this)[name];
  }

  [[nodiscard]] unsigned Bits(const std::string& name) const {
    return Has(name) ? static_cast<unsigned>(reading_.NotNegative(values_.at(name))) : 0;
  }

  // With $13, positions are reported in inches. Settings never are.
  [[nodiscard]] Vec Position(const std::string& name) const {
    Vec position;
    if (!Has(name)) return position;
    Value part = values_.at(name);
    std::string_view rest = values_.at(name).text;
    for (std::size_t axis = 0; axis < kAxisLetters.size() && (axis <= kZ || !rest.empty());
         ++axis) {
      if (axis > kZ ? !HasAxis(axis) : rest.empty())
        reading_.Fail(part.place, name + " must have one number for each axis, and a closing ]");
      const std::size_t comma = rest.find(',');
      part.text = Trimmed(rest.substr(0, comma));
      rest.remove_prefix(comma == kNone ? rest.size() : comma + 1);
      position[axis] = reading_.Number(part, axis <= kZ && Bits("$13") != 0 ? kMmPerInch : 1);
    }
    return position;
  }

 private:
  std::filesystem::path file_;
  Reading& reading_;
  std::map<std::string, Value> values_;
};

// Machine coordinates run from -travel to 0, unless the build (option Z) or grblHAL's $22 puts
// zero at the switches, and $23 puts this axis's switch at the low end.
void ReadTravel(const Answers& answers, std::size_t axis, v1::AxisLimits& limits,
                Reading& reading) {
  const double travel = std::abs(reading.Number(answers.Setting(130 + axis)));
  if (travel == 0) return;
  const bool zero_at_switch = answers.HasOption('Z') || (answers.Bits("$22") & 8U) != 0;
  const bool is_positive = zero_at_switch && (answers.Bits("$23") >> axis & 1U) != 0;
  // Without offsets, the program's zero could be anywhere within the travel.
  const bool is_placed = answers.Has("G54");
  limits.set_min(is_placed && is_positive ? 0 : -travel);
  limits.set_max(is_placed && !is_positive ? 0 : travel);
}

void ReadMemory(const Answers& answers, v1::Machine& machine, Reading& reading) {
  Setup setup = {.g92_offset = answers.Position("G92"),
                 .g28_position = answers.Position("G28"),
                 .g30_position = answers.Position("G30")};
  for (std::size_t system = 0; system < kWorkSystemNames.size(); ++system)
    setup.work_offsets[system] = answers.Position(std::string(kWorkSystemNames[system]));
  SetOffsets(setup, machine);
  if (const Value length = answers["TLO"]; length.text.find_first_of("123456789") != kNone)
    reading.Warn(length.place, "a plan starts without this tool length; put G43.1 in the program");
  for (const char* const line : {"$N0", "$N1"}) ReadStartupCode(answers[line], machine, reading);
}

}  // namespace

bool IsGrblLine(std::string_view line) {
  const std::string name = ParseAnswer(line).name;
  return name.size() > 1 && name[0] == '$' && name.find_first_not_of("0123456789", 1) == kNone;
}

v1::Machine ReadGrbl(const TextFile& file, Reading& reading) {
  const Answers answers(file, reading);
  const bool has_soft_limits = answers.Bits("$20") != 0;
  v1::Machine machine;
  machine.set_dialect("grbl");
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    if (axis > kZ && !answers.HasAxis(axis)) break;
    v1::AxisLimits& limits = AxisOf(machine, axis);
    limits.set_max_velocity(reading.Positive(answers.Setting(110 + axis)) / kSecondsPerMinute);
    limits.set_max_acceleration(reading.Positive(answers.Setting(120 + axis)));
    if (has_soft_limits) ReadTravel(answers, axis, limits, reading);
  }
  // grbl takes a corner at the speed of a curve that misses it by $11, and so does a blend. The
  // junction_deviation model would cut a mill's arcs into a printer's 1 mm chords.
  constexpr double kLeastToleranceMm = 1e-4;  // A tolerance of 0 would mean no bound at all.
  machine.set_default_tolerance(
      std::max(kLeastToleranceMm, reading.NotNegative(answers.Setting(11))));
  if (has_soft_limits && !answers.Has("G54")) {
    reading.Warn(answers["$20"].place,
                 "without the work offsets, travel is checked only roughly; add the answer to $#");
  }
  // With $30 at 0 or 1, the spindle is only switched, and its speed is set by hand.
  if (answers.Bits("$30") > 1) machine.set_max_spindle_rpm(reading.Positive(answers["$30"]));
  machine.set_mist_coolant(answers.HasOption('M'));
  ReadMemory(answers, machine, reading);
  return machine;
}

}  // namespace glidepath::machines
