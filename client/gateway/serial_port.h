// Sets up a serial port.
#pragma once

namespace glidepath::gateway {

// Raw, 8N1, with no flow control. Any rate works, such as Marlin's 250000. What the machine said to
// an earlier job is dropped. Sets errno on failure.
bool ConfigureSerialPort(int file, int baud);

// Whether it has the lines that restart a board when the port is opened. A pseudo-terminal has not.
bool HasModemLines(int file);

}  // namespace glidepath::gateway
