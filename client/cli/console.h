// Standard error: messages, and on a terminal a progress bar below them.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "absl/status/status.h"
#include "client/cli/exit_status.h"

namespace glidepath::cli {

class Listener {
 public:
  virtual ~Listener() = default;

  // Whole lines.
  virtual void Say(std::string_view text) = 0;
  // `share` is from 0 to 1, if it is known.
  virtual void Show(std::string_view stage, std::optional<double> share) = 0;
};

// The bar appears only once the work has taken a while. Thread-safe.
class Console final : public Listener {
 public:
  explicit Console(bool wants_bar);
  ~Console() override { Hide(); }

  void Say(std::string_view text) override;
  void Show(std::string_view stage, std::optional<double> share) override;
  // Takes the bar away until the next Show(), so that others can write to the terminal.
  void Hide();

 private:
  void KeepDrawing(const std::stop_token& stop);
  void Erase();

  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::string stage_;
  std::optional<double> share_;
  bool is_drawn_ = false;
  std::jthread painter_;
};

// Prints the failure, and gives the exit status for it.
ExitStatus Fail(const absl::Status& status, Listener& listener);
ExitStatus Fail(const absl::Status& status);

}  // namespace glidepath::cli
