/*
 * SIP over TLS. sofia-sip drives the connections, but with our certificate, our settings and our
 * check of peers: its own sends no chain, and knows no IP address in a certificate.
 */
#pragma once

#include <openssl/types.h>

#include "listeners.h"

/* The context that sofia-sip made for a listener, and whose it is. */
struct tls_listener {
	struct sip_stack *stack;
	const struct listen_config *config;
	SSL_CTX *context;
	SLIST_ENTRY(tls_listener) link;
};

/* tls_context.c. Call these two around the nta_agent_add_tport() of a TLS listener. */
int tls_await_context(void);
/* Logs what is wrong with the files. */
int tls_adopt_context(struct sip_stack *stack, const struct listen_config *listener);
/* Reads the files again, for new connections. If they cannot be used, it says so, and nothing
 * changes. */
void tls_renew(const struct sip_stack *stack);
/* NULL for a context that is not a listener's. */
const struct tls_listener *tls_listener_of(const SSL_CTX *context);
/* The reason for OpenSSL's oldest unread error. */
const char *tls_error_text(void);

/* tls_connection.c */
int tls_watch_connections(SSL_CTX *context);
/* Whether we opened the connection, so that it carries nothing before its peer has been checked. */
bool tls_is_dialled(const tport_t *connection);
