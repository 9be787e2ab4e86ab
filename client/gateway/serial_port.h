// Sets up a serial port.
#pragma once

namespace glidepath::gateway {

// Raw, 8N1, with no flow control. Any rate works, such as Marlin's 250000. Sets errno on failure.
bool ConfigureSerialPort(int file, int baud);

}  // namespace glidepath::gateway
