/* A terminal's sockets. Any thread may open them. */
#pragma once

#include "mcptt/terminal/description.h"

struct terminal_ports {
	int sockets[CHANNEL_COUNT]; /* non-blocking; -1: none */
	struct address addresses[CHANNEL_COUNT];
};

/* Three free ports of that local address: an even one, the next for RTCP, and one for control. */
int terminal_ports_open(struct terminal_ports *out, const struct address *local);
/*
 * The multicast addresses of an off-network call, which other terminals of this host may share.
 * `interface` is an index, or 0 for the routing table's choice.
 */
int terminal_ports_join(struct terminal_ports *out, const struct description *group,
                        unsigned interface, uint8_t ttl);
void terminal_ports_close(struct terminal_ports *ports);
