/* How long SIP waits in the kernel before sofia-sip reads it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* For each SIP socket. An accepted connection has it from its listener. */
void inlet_prepare(int fd);
/* Before a read that sofia-sip does not make itself, as with TLS. */
void inlet_peek(int fd);

/* Of the latest read, and so of the message that is being delivered. In milliseconds. */
uint64_t inlet_wait(void);
/* Whether that socket's buffer is more than half full. */
bool inlet_is_crowded(void);
