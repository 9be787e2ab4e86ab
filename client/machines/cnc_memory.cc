#include "client/machines/cnc_memory.h"

#include <fmt/core.h>

#include <set>

#include "client/code_words.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "proto/wire/model_fields.h"

namespace glidepath::machines {
namespace {

bool ChangesTheStart(char letter, double number, const v1::Machine& machine) {
  if (letter == 'G' && (number == 92.1 || number == 92.2)) return machine.setup().has_g92_offset();
  static const std::set<double> kHarmless = {0,  8,  17, 20, 21, 40,   43, 49,
                                             54, 64, 80, 90, 94, 91.1, 97, 99};
  if (letter == 'G') return !kHarmless.contains(number);
  if (letter == 'H') return number != 0;
  return std::string_view{"FMPQST"}.find(letter) == std::string_view::npos;
}

}  // namespace

void SetOffsets(const Setup& setup, v1::Machine& machine) {
  ToProto(setup, *machine.mutable_setup());
  if (machine.setup().ByteSizeLong() == 0) machine.clear_setup();
}

void ReadStartupCode(const Value& code, v1::Machine& machine, Reading& reading) {
  bool blends = false;
  double tolerance = 0;
  std::string left_out;
  for (const auto& [word, number] : CodeWordsOf(code.text)) {
    if (!number || ChangesTheStart(word[0], *number, machine)) left_out += word + ' ';
    if (word[0] == 'P' && number) tolerance = *number;
    if (word[0] != 'G') continue;
    blends = blends || number == 64;
    if (number == 20 || number == 21) machine.set_starts_in_inches(number == 20);
  }
  const double unit_mm = machine.starts_in_inches() ? kMmPerInch : 1;
  if (blends) machine.set_default_tolerance(std::max(0.0, tolerance * unit_mm));
  if (left_out.empty()) return;
  reading.Warn(code.place,
               fmt::format("a plan starts without the {} of {}; put that in the program itself",
                           Quoted(Trimmed(left_out)), code.name));
}

}  // namespace glidepath::machines
