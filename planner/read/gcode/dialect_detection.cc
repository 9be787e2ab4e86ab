#include "planner/read/gcode/dialect_detection.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "planner/base/characters.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {
namespace {

constexpr std::array kPrinterMcodes = {m::kAbsoluteExtrusion, m::kRelativeExtrusion,
                                       m::kAcceleration};
// A mill may have these too: LinuxCNC leaves M100 to M199 to its user.
constexpr std::array kDeviceMcodes = {m::kDisableSteppers, m::kMotorsOff,  m::kSetHotend,
                                      m::kFanOn,           m::kFanOff,     m::kWaitForHotend,
                                      m::kSetBed,          m::kWaitForBed, m::kBeep};
constexpr std::array kCncGcodes = {g::kCompensationOff,
                                   g::kCompensateLeft,
                                   g::kCompensateLeftByDiameter,
                                   g::kCompensateRight,
                                   g::kCompensateRightByDiameter,
                                   g::kToolLength,
                                   g::kDynamicToolLength,
                                   g::kCancelToolLength,
                                   g::kLocalOffset,
                                   g::kWorkSystem2,
                                   g::kWorkSystem3,
                                   g::kWorkSystem4,
                                   g::kWorkSystem5,
                                   g::kWorkSystem6,
                                   g::kExactPath,
                                   g::kExactStop,
                                   g::kBlend,
                                   g::kChipBreak,
                                   g::kDrill,
                                   g::kDrillWithDwell,
                                   g::kPeck,
                                   g::kInverseTime,
                                   g::kFeedPerMinute,
                                   g::kFeedPerRevolution,
                                   g::kRetractToInitial,
                                   g::kRetractToR};

struct Evidence {
  bool printer = false;
  bool printer_devices = false;
  bool volumetric = false;
  bool cnc = false;
  bool macros = false;
  bool bambu = false;
  bool grbl = false;
  bool prusa_8_bit = false;
  std::optional<Dialect> flavor;
  // Printing moves, and those among them whose E is below the one before.
  int printing_moves = 0;
  int falling_moves = 0;
  double last_extrusion = 0;
};

// MK2, MK2.5, MK3 and their S and MMU kinds. The MK3.5 and MK3.9 have the MK4's firmware.
bool Names8BitPrusa(std::string_view upper) {
  const std::size_t mk3 = upper.find("MK3");
  return upper.find("MK2") != std::string_view::npos ||
         (mk3 != std::string_view::npos && !upper.substr(mk3).starts_with("MK3."));
}

// A slicer's start code asks a Prusa to check its model, and its firmware's version.
bool Checks8BitPrusa(std::string_view line) {
  return StartsInAnyCase(line, "M115 U3.") ||
         (StartsInAnyCase(line, "M862.3") &&
          Names8BitPrusa(UpperCased(line.substr(0, line.find(';')))));
}

void WeighComment(std::string_view comment, Evidence& evidence) {
  const std::string upper = UpperCased(Trimmed(comment).substr(0, 60));
  const auto names = [&](std::string_view name) { return upper.find(name) != std::string::npos; };
  if (upper.starts_with("PRINTER_MODEL = MK") || upper.starts_with("PRINTER_MODEL = PRUSA") ||
      upper.starts_with("TARGET_MACHINE.NAME:PRUSA"))
    evidence.prusa_8_bit = evidence.prusa_8_bit || Names8BitPrusa(upper);
  // LightBurn's heading.
  if (upper.starts_with("GRBL") && names(" DEVICE PROFILE")) evidence.cnc = evidence.grbl = true;
  if (!upper.starts_with("FLAVOR:") && !upper.starts_with("GCODE_FLAVOR =") &&
      !upper.starts_with("MARLIN DEVICE PROFILE")) {
    return;
  }
  evidence.printer = true;
  evidence.volumetric = evidence.volumetric || names("VOLUMETRIC") || names("ULTIGCODE");
  // Cura's "RepRap" is RepRapFirmware; PrusaSlicer's "reprap" is Sprinter, Marlin's forebear.
  if (names("KLIPPER")) {
    evidence.flavor = Dialect::kKlipper;
  } else if (names("REPRAPFIRMWARE") || names("FLAVOR:REPRAP")) {
    evidence.flavor = Dialect::kRepRap;
  } else if (names("MARLIN")) {
    evidence.flavor = Dialect::kMarlin;
  }
}

bool IsMacro(std::string_view text) {
  const std::string_view name = text.substr(0, text.find_first_of(" \t"));
  return name.size() > 3 && IsLetter(name[0]) && IsLetter(name[1]) &&
         name.find('_') != std::string_view::npos && std::ranges::all_of(name, IsNameCharacter);
}

void WeighExtrusion(double extrusion, bool printing, Evidence& evidence) {
  evidence.printer = true;
  if (printing) {
    ++evidence.printing_moves;
    if (extrusion <= evidence.last_extrusion) ++evidence.falling_moves;
  }
  evidence.last_extrusion = extrusion;
}

int CodeOf(double number) { return CodeInTenths(number).value_or(-1); }

bool IsCncGcode(double number) {
  // Most lines are moves, and need no search.
  return number * 10 > g::kArcCounterClockwise &&
         std::ranges::count(kCncGcodes, CodeOf(number)) > 0;
}

void WeighMcode(int tenths, Evidence& evidence) {
  if (std::ranges::count(kPrinterMcodes, tenths) > 0) evidence.printer = true;
  if (std::ranges::count(kDeviceMcodes, tenths) > 0) evidence.printer_devices = true;
  if (tenths == m::kBambuSelectFilament || tenths == m::kBambuIf || tenths == m::kBambuSetFlag)
    evidence.bambu = true;
  if (tenths == m::kProgramEnd || tenths == m::kEndAndRewind) evidence.cnc = true;
}

void WeighWords(std::string_view text, Evidence& evidence) {
  int gcodes = 0;
  bool commanded = false;
  bool moves_xy = false;
  char previous = 0;
  bool may_be_exponent = false;
  while (!text.empty() && IsLetter(text.front())) {
    const char written = text.front();
    const char letter = Upper(written);
    text.remove_prefix(1);
    SkipBlanks(text);
    double value = 0;
    if (!TakeNumber(text, value)) return;
    if (letter == 'M') {
      WeighMcode(CodeOf(value), evidence);
      return;
    }
    if (letter == 'G' && (++gcodes > 1 || IsCncGcode(value))) {
      evidence.cnc = true;
    }
    commanded = commanded || letter == 'G';
    moves_xy = moves_xy || letter == 'X' || letter == 'Y';
    if (moves_xy && !commanded) evidence.cnc = true;
    const bool exponent = written == 'e' && previous != 0 && previous == Upper(previous);
    if (letter == 'E' && !exponent && !may_be_exponent) WeighExtrusion(value, moves_xy, evidence);
    may_be_exponent = letter != 'G' && StartsLikeExponent(text);
    previous = written;
    SkipBlanks(text);
  }
}

void WeighText(std::string_view text, Evidence& evidence) {
  while (!text.empty()) {
    const std::string_view trimmed = Trimmed(TakeLine(text));
    if (trimmed.starts_with(';')) {
      WeighComment(trimmed.substr(1), evidence);
    } else if (trimmed == "%" || trimmed.starts_with('#') || StartsInAnyCase(trimmed, "O<") ||
               (trimmed.size() > 1 && Upper(trimmed[0]) == 'O' && IsDigit(trimmed[1]))) {
      evidence.cnc = true;
    } else if (trimmed.starts_with('$')) {
      evidence.cnc = evidence.grbl = true;
    } else if (IsMacro(trimmed)) {
      evidence.printer = evidence.macros = true;
    } else if (Checks8BitPrusa(trimmed)) {
      evidence.printer = evidence.prusa_8_bit = true;
    } else {
      WeighWords(trimmed, evidence);
    }
  }
}

Evidence Weigh(const TextSample& sample) {
  Evidence evidence;
  WeighText(sample.head, evidence);
  WeighText(sample.tail, evidence);
  return evidence;
}

}  // namespace

DialectChoice ChooseDialect(const TextSample& sample, const JobOptions& options,
                            Diagnostics& diagnostics) {
  const Evidence evidence = Weigh(sample);
  const bool leans_to_cnc = evidence.cnc && !evidence.printer;
  const bool plainly_cnc = leans_to_cnc && !evidence.printer_devices;
  const std::optional<Dialect> of_machine =
      options.machine ? options.machine->dialect : std::nullopt;
  const bool machine_prints =
      options.machine && (options.machine->junction_deviation || options.machine->axes[kE]);

  DialectChoice choice = {
      .extrusion_looks_relative = evidence.falling_moves * 4 > evidence.printing_moves,
      .is_bambu = evidence.bambu,
      .is_prusa_8_bit =
          evidence.prusa_8_bit || (options.machine && options.machine->keeps_extrusion_mode)};
  if (options.dialect) {
    choice.dialect = *options.dialect;
  } else if (of_machine && IsPrinterDialect(*of_machine) && plainly_cnc) {
    diagnostics.Warn(code::kDialectMismatch, 1,
                     fmt::format("the machine speaks {}, but this is CNC G-code and is read as "
                                 "linuxcnc; name the dialect to choose",
                                 NameOf(*of_machine)));
  } else if (of_machine) {
    choice.dialect = *of_machine;
  } else if (evidence.macros) {
    // Klipper users often slice with the Marlin flavour, but only Klipper has named commands.
    choice.dialect = Dialect::kKlipper;
  } else if (evidence.printer || (evidence.printer_devices && !evidence.cnc) ||
             (machine_prints && !plainly_cnc)) {
    choice.dialect = evidence.flavor.value_or(Dialect::kMarlin);
    choice.is_guess = !evidence.flavor;
  } else if (evidence.grbl) {
    choice.dialect = Dialect::kGrbl;
  } else {
    choice.is_guess = !evidence.cnc && !options.machine;
  }
  if (leans_to_cnc && !plainly_cnc && !options.dialect && !of_machine) {
    diagnostics.Warn(code::kAssumedDefault, 1,
                     fmt::format("the file has codes of both a mill and a printer, and is read as "
                                 "{}; name the dialect",
                                 NameOf(choice.dialect)));
  }
  choice.is_prusa_8_bit = choice.is_prusa_8_bit && choice.dialect == Dialect::kMarlin;
  if (evidence.volumetric) {
    diagnostics.Warn(code::kDialectMismatch, 1,
                     "this flavour gives E as a volume, and it is planned as a length; slice with "
                     "a flavour that is not volumetric");
  }
  return choice;
}

}  // namespace glidepath::gcode
