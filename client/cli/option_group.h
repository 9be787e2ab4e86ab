// Adds options under one title of the help.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace glidepath::cli {

// CLI11 would take an empty value, as from an unset shell variable, for 0 or for "not given".
inline CLI::Validator NotEmpty() {
  return {[](const std::string& value) { return value.empty() ? "the value is empty" : ""; }, ""};
}

class OptionGroup {
 public:
  OptionGroup(CLI::App& command, const char* title) : command_(command), title_(title) {}

  template <typename Value>
  CLI::Option* Add(const char* name, const char* type, Value& value, const char* help) {
    return command_.add_option(name, value, help)
        ->type_name(type)
        ->group(title_)
        ->check(NotEmpty());
  }

  void AddFlag(const char* name, bool& value, const char* help) {
    command_.add_flag(name, value, help)->group(title_);
  }

 private:
  CLI::App& command_;
  const char* title_;
};

}  // namespace glidepath::cli
