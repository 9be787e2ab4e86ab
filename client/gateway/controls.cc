#include "client/gateway/controls.h"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>

namespace glidepath::gateway {
namespace {

std::atomic<Request> latest = Request::kNone;
std::atomic<int> cancels = 0;

void OnSignal(int signal) {
  if (signal == SIGUSR1 || signal == SIGUSR2) {
    latest = signal == SIGUSR1 ? Request::kPause : Request::kResume;
  } else {
    ++cancels;
  }
}

void ReadTerminal() {
  pollfd waiting = {STDIN_FILENO, POLLIN, 0};
  std::array<char, 256> line = {};
  // Reading from the background would stop the process.
  if (poll(&waiting, 1, 0) <= 0 || tcgetpgrp(STDIN_FILENO) != getpgrp() ||
      read(STDIN_FILENO, line.data(), line.size()) != 2)
    return;
  if (line[0] == 'p') latest = Request::kPause;
  if (line[0] == 'r') latest = Request::kResume;
  if (line[0] == 'c') ++cancels;
}

}  // namespace

void CatchControlSignals() {
  for (const int signal : {SIGUSR1, SIGUSR2, SIGINT, SIGTERM})
    static_cast<void>(std::signal(signal, OnSignal));
  static_cast<void>(std::signal(SIGHUP, SIG_IGN));
}

int CountCancels() {
  static const bool has_terminal = isatty(STDIN_FILENO) != 0;
  if (has_terminal) ReadTerminal();
  return cancels;
}

Request TakeRequest() {
  return CountCancels() > 0 ? Request::kCancel : latest.exchange(Request::kNone);
}

}  // namespace glidepath::gateway
