/* Pre-established session call control (TS 24.380 8.3), which shares a port with floor control. */
#pragma once

#include "datagram.h"

/* Whether any packet of the datagram is named MCPC, well formed or not. */
bool mcpc_is_in(const struct datagram *datagram);
/* The datagram without those packets, in `buffer`. */
struct datagram mcpc_remove(const struct datagram *datagram, uint8_t buffer[DATAGRAM_MAX]);
/* Of the first Acknowledge that has a Reason Code (8.3.6). False if there is none. */
bool mcpc_read_acknowledge(const struct datagram *datagram, uint16_t *reason_code);
