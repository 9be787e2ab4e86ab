#include "client/gateway/marlin_commands.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/code_words.h"

namespace glidepath::gateway {

std::string Framed(std::int64_t number, std::string_view command) {
  const std::string line = fmt::format("N{} {}", number, command);
  unsigned checksum = 0;
  for (const char byte : line) checksum ^= static_cast<unsigned char>(byte);
  return fmt::format("{}*{}\n", line, checksum);
}

bool Prints(std::string_view command) {
  const std::vector<CodeWord> words = CodeWordsOf(command);
  const auto feeds = [](const CodeWord& word) { return word.letter() == 'E' && word.number > 0; };
  const auto travels = [](const CodeWord& word) {
    return word.letter() == 'X' || word.letter() == 'Y';
  };
  return std::ranges::any_of(words, feeds) && std::ranges::any_of(words, travels);
}

std::vector<std::string> CommandsThatTurnOff(const JobSpool& job) {
  std::vector<std::string> commands = {"M104 S0", "M140 S0", "M107"};
  if (job.Uses('M', 3) || job.Uses('M', 4)) commands.insert(commands.begin(), "M5");
  if (job.Uses('M', 141) || job.Uses('M', 191)) commands.emplace_back("M141 S0");
  // M104 alone reaches only the current tool. A job starts with tool 0, and need not name it.
  constexpr int kTools = 10;
  bool has_others = false;
  for (int tool = 1; tool < kTools; ++tool) has_others = has_others || job.Uses('T', tool);
  for (int tool = 0; has_others && tool < kTools; ++tool) {
    if (tool == 0 || job.Uses('T', tool)) commands.push_back(fmt::format("M104 T{} S0", tool));
  }
  return commands;
}

}  // namespace glidepath::gateway
