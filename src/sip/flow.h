/* Flows (RFC 5626 3): the socket or connection between one of our listeners and one remote port. */
#pragma once

#include "listeners.h"

struct flow_uri {
	char text[sizeof(struct address_text) + 64];
};

struct flow_uri flow_uri(const struct sip_stack *stack, struct local_end local,
                         const struct address *remote);
/* The inverse. False if the URI is no flow of ours. */
bool flow_parse(struct local_end *local, struct address *remote, const struct sip_stack *stack,
                const char *text);

/* The open connection, or NULL. */
tport_t *flow_connection(const struct sip_stack *stack, struct local_end local,
                         const struct address *remote);
bool flow_is_open(const tport_t *connection);
/* The other end of a message that went by that socket or connection. */
struct address flow_peer(const tport_t *tport, msg_t *msg);
/* Sends a message as it is, outside any transaction. It opens no connection. */
bool flow_send(const struct sip_stack *stack, struct local_end local, const struct address *remote,
               msg_t *msg);
/*
 * The message is from somebody we know. Its connection, which would otherwise be closed after a
 * short silence, may now be silent for as long as a registration lasts.
 */
void flow_keep(const struct sip_received *message);
