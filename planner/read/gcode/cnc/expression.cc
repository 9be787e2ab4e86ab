#include "planner/read/gcode/cnc/expression.h"

#include <fmt/core.h>

#include <array>
#include <numbers>

#include "planner/base/characters.h"
#include "planner/base/fixed_math.h"
#include "planner/base/text.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {
namespace {

constexpr double Radians(double degrees) { return degrees * std::numbers::pi / 180; }
constexpr double Degrees(double radians) { return radians * 180 / std::numbers::pi; }

double Modulo(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest < 0 ? rest + std::abs(b) : rest;
}

struct Operator {
  std::string_view name;
  int precedence;
  double (*apply)(double, double);
};

// All of them group from the left, the power too.
constexpr std::array<Operator, 15> kOperators = {{
    {"+", 3, [](double a, double b) { return a + b; }},
    {"-", 3, [](double a, double b) { return a - b; }},
    {"**", 5, FixedPower},
    {"*", 4, [](double a, double b) { return a * b; }},
    {"/", 4, [](double a, double b) { return a / b; }},
    {"MOD", 4, Modulo},
    {"LT", 2, [](double a, double b) { return Truth(a < b); }},
    {"LE", 2, [](double a, double b) { return Truth(a <= b); }},
    {"GT", 2, [](double a, double b) { return Truth(a > b); }},
    {"GE", 2, [](double a, double b) { return Truth(a >= b); }},
    {"EQ", 2, [](double a, double b) { return Truth(std::abs(a - b) < kEqualWithin); }},
    {"NE", 2, [](double a, double b) { return Truth(std::abs(a - b) >= kEqualWithin); }},
    {"AND", 1, [](double a, double b) { return Truth(a != 0 && b != 0); }},
    {"OR", 1, [](double a, double b) { return Truth(a != 0 || b != 0); }},
    {"XOR", 1, [](double a, double b) { return Truth((a != 0) != (b != 0)); }},
}};

struct Function {
  std::string_view name;
  double (*apply)(double);
};

constexpr std::array<Function, 12> kFunctions = {{
    {"SIN", [](double a) { return FixedSinCos(Radians(a)).sine; }},
    {"COS", [](double a) { return FixedSinCos(Radians(a)).cosine; }},
    {"TAN", [](double a) { return FixedTan(Radians(a)); }},
    {"ASIN", [](double a) { return Degrees(FixedAsin(a)); }},
    {"ACOS", [](double a) { return Degrees(FixedAcos(a)); }},
    {"ABS", [](double a) { return std::abs(a); }},
    {"SQRT", [](double a) { return std::sqrt(a); }},
    {"EXP", FixedExp},
    {"LN", FixedLog},
    {"FIX", [](double a) { return std::floor(a); }},
    {"FUP", [](double a) { return std::ceil(a); }},
    {"ROUND", [](double a) { return std::round(a); }},
}};

}  // namespace

std::optional<int> WholeNumber(double value) {
  const double whole = std::round(value);
  if (std::abs(value - whole) > kEqualWithin || std::abs(whole) > 2e9) return std::nullopt;
  return static_cast<int>(whole);
}

bool Evaluator::Take(std::string_view token) {
  if (text_.empty() || text_[0] != token[0] || !text_.starts_with(token)) return false;
  text_.remove_prefix(token.size());
  return true;
}

bool Evaluator::FailExpecting(std::string_view what) {
  return line_.Fail(code::kBadExpression,
                    fmt::format("expected {} at {}", what,
                                text_.empty() ? "the end of the line" : Quoted(text_)));
}

// NOLINTBEGIN(misc-no-recursion): kMaxDepth bounds it.

bool Evaluator::TakeValue(double& value) {
  if (++depth_ > kMaxDepth)
    return line_.Fail(code::kTooLarge,
                      fmt::format("the expression nests more than {} deep", kMaxDepth));
  const bool taken = TakeOperand(value);
  --depth_;
  return taken;
}

bool Evaluator::TakeOperand(double& value) {
  if (Take("#")) return TakeParameter(value);
  if (text_.starts_with('[')) return TakeBracketed(value);
  if (Take("+")) return TakeValue(value);
  if (Take("-")) {
    const bool taken = TakeValue(value);
    value = -value;
    return taken;
  }
  if (!text_.empty() && IsLetter(text_[0])) return TakeFunction(value);
  return TakeNumber(text_, value, std::numeric_limits<double>::max()) || FailExpecting("a number");
}

bool Evaluator::TakeBracketed(double& value) {
  if (!Take("[")) return FailExpecting("'['");
  return TakeOperations(1, value) && (Take("]") || FailExpecting("an operator or ']'"));
}

bool Evaluator::TakeOperations(int least_precedence, double& value) {
  if (!TakeValue(value)) return false;
  while (!text_.empty() && text_[0] != ']') {
    const auto* found = std::ranges::find_if(kOperators, [&](const Operator& candidate) {
      return text_[0] == candidate.name[0] && text_.starts_with(candidate.name);
    });
    if (found == kOperators.end() || found->precedence < least_precedence) break;
    text_.remove_prefix(found->name.size());
    const double left = value;
    double right = 0;
    if (!TakeOperations(found->precedence + 1, right)) return false;
    value = found->apply(left, right);
    if (!std::isfinite(value)) {
      return line_.Fail(code::kBadExpression,
                        fmt::format("{} {} {} has no finite value", left, found->name, right));
    }
  }
  return true;
}

bool Evaluator::TakeParameterId(ParameterId& id) {
  constexpr std::size_t kLongestName = 255;
  if (Take("<")) {
    const std::size_t close = text_.find('>');
    if (close == 0 || close > kLongestName) return FailExpecting("a name and '>'");
    id.name = text_.substr(0, close);
    text_.remove_prefix(close + 1);
    return true;
  }
  double value = 0;
  if (!TakeValue(value)) return false;
  const std::optional<int> number = WholeNumber(value);
  id.number = number.value_or(0);
  return number.has_value() ||
         line_.Fail(code::kBadExpression, fmt::format("#{} needs a whole number", value));
}

bool Evaluator::TakeParameter(double& value) {
  ParameterId id;
  if (!TakeParameterId(id)) return false;
  const std::optional<double> found = parameters_.Get(id, line_.number());
  value = found.value_or(0);
  return found.has_value() ||
         line_.Fail(
             code::kBadExpression,
             id.name.empty()
                 ? fmt::format("#{} does not exist, or has no value until the machine runs",
                               id.number)
                 : fmt::format("the parameter {} is not set here; set it first", Quoted(id.name)));
}

bool Evaluator::TakeFunction(double& value) {
  if (Take("EXISTS[#")) {
    ParameterId id;
    if (!TakeParameterId(id)) return false;
    value = Truth(parameters_.Get(id, line_.number()).has_value());
    return Take("]") || FailExpecting("']'");
  }
  if (Take("ATAN")) {
    double across = 0;
    if (!TakeBracketed(value) || !(Take("/") || FailExpecting("'/', as in ATAN[y]/[x],")) ||
        !TakeBracketed(across))
      return false;
    value = Degrees(FixedAtan2(value, across));
    return true;
  }
  for (const Function& function : kFunctions) {
    double argument = 0;
    if (!Take(function.name)) continue;
    if (!TakeBracketed(argument)) return false;
    value = function.apply(argument);
    return std::isfinite(value) ||
           line_.Fail(code::kBadExpression,
                      fmt::format("{}[{}] has no finite value", function.name, argument));
  }
  return FailExpecting("a number or a function");
}

// NOLINTEND(misc-no-recursion)

}  // namespace glidepath::gcode
