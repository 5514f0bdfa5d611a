/*
 * One TLS connection. The handshake is steered through OpenSSL's callbacks. For the rest there is
 * no hook, so this file defines four of OpenSSL's functions: the dynamic linker gives sofia-sip
 * these, and they call the real ones. Connections that are not sofia-sip's pass through unchanged.
 */
#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdlib.h>

#include "flow.h"
#include "inlet.h"
#include "mcptt/base/log.h"
#include "real.h"
#include "tls.h"

#define PONG "\r\n"

enum {
	PING_LENGTH = 4, /* RFC 5626 4.4.1: CRLF, twice */
};

struct connection {
	LIST_ENTRY(connection) link;
	SSL *ssl;
	const struct tls_listener *listener;
	tport_t *dialled; /* set if it is on the list of that name */
	struct timer handshake_limit;
	size_t ping_bytes;
};

static int connection_index = -1;
static LIST_HEAD(, connection) dialled;

static struct connection *connection_of(const SSL *ssl)
{
	return connection_index < 0 ? NULL : SSL_get_ex_data(ssl, connection_index);
}

/* sofia-sip then sees the end of the stream, and closes its side. */
static void cut(const SSL *ssl)
{
	shutdown(SSL_get_fd(ssl), SHUT_RDWR);
}

static tport_t *find_tport(const struct connection *connection)
{
	const struct tls_listener *listener = connection->listener;
	struct address peer = { .v6 = { 0 } };
	socklen_t length = sizeof(peer);

	if (getpeername(SSL_get_fd(connection->ssl), &peer.any, &length) != 0)
		return NULL;
	peer = address_from_sockaddr(&peer.any);
	return flow_connection(listener->stack,
	                       (struct local_end){ listener->config, TRANSPORT_TLS }, &peer);
}

static void log_failure(const struct connection *connection, const char *why)
{
	if (connection->dialled)
		log_warning("TLS to %s:%s failed: %s", tport_name(connection->dialled)->tpn_canon,
		            tport_name(connection->dialled)->tpn_port, why);
	else
		log_debug("a TLS handshake failed: %s", why);
}

static void handshake_timed_out(void *owner)
{
	struct connection *connection = owner;

	log_failure(connection, "the handshake took too long");
	cut(connection->ssl);
}

static void connection_made(void *ssl, void *data, CRYPTO_EX_DATA *all, int index, long number,
                            void *pointer)
{
	const struct tls_listener *listener = tls_listener_of(SSL_get_SSL_CTX(ssl));
	struct connection *connection = listener ? calloc(1, sizeof(*connection)) : NULL;

	(void)data, (void)number, (void)pointer;
	if (!connection || !CRYPTO_set_ex_data(all, index, connection)) {
		free(connection);
		return;
	}
	connection->ssl = ssl;
	connection->listener = listener;
	timer_init(&connection->handshake_limit, listener->stack->loop, handshake_timed_out,
	           connection);
	timer_start(&connection->handshake_limit, stack_patience(listener->stack));
}

static void connection_freed(void *ssl, void *data, CRYPTO_EX_DATA *all, int index, long number,
                             void *pointer)
{
	struct connection *connection = data;

	(void)ssl, (void)all, (void)index, (void)number, (void)pointer;
	if (!connection)
		return;
	if (connection->dialled)
		LIST_REMOVE(connection, link);
	timer_stop(&connection->handshake_limit);
	free(connection);
}

/* RFC 5922 7: the name is the one in the URI, not one that the DNS led to, and has no wildcard. */
static bool demand_certificate(struct connection *connection)
{
	SSL *ssl = connection->ssl;
	struct address address;

	connection->dialled = find_tport(connection);
	if (!connection->dialled)
		return false;
	LIST_INSERT_HEAD(&dialled, connection, link);

	const char *configured = connection->listener->stack->server.name;
	const char *host = configured ? configured : tport_name(connection->dialled)->tpn_canon;
	SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
	if (address_parse(&address, host, 0))
		return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl),
		                                     address_host(&address).text);
	SSL_set_hostflags(ssl, X509_CHECK_FLAG_NO_WILDCARDS);
	return SSL_set1_host(ssl, host) && SSL_set_tlsext_host_name(ssl, host);
}

/* To sofia-sip a ping is the start of a message, so the connection is never idle again. */
static void watch_for_loss(const SSL *ssl)
{
	int on = 1;

	setsockopt(SSL_get_fd(ssl), SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
}

static void follow_handshake(const SSL *ssl, int where, int result)
{
	struct connection *connection = connection_of(ssl);

	if (!connection) {
		cut(ssl);
	} else if (where & SSL_CB_HANDSHAKE_START) {
		if (!SSL_is_server(ssl) && !connection->dialled && !demand_certificate(connection))
			cut(ssl);
	} else if (where & SSL_CB_HANDSHAKE_DONE) {
		timer_stop(&connection->handshake_limit);
		watch_for_loss(ssl);
	} else if (where & SSL_CB_EXIT && result <= 0 && ERR_peek_error()) {
		long verdict = SSL_get_verify_result(ssl);

		log_failure(connection, verdict == X509_V_OK
		                                ? tls_error_text()
		                                : X509_verify_cert_error_string(verdict));
	}
}

int tls_watch_connections(SSL_CTX *context)
{
	if (connection_index < 0)
		connection_index =
			SSL_get_ex_new_index(0, NULL, connection_made, NULL, connection_freed);
	SSL_CTX_set_info_callback(context, follow_handshake);
	return connection_index < 0 ? -ENOMEM : 0;
}

bool tls_is_dialled(const tport_t *tport)
{
	for (const struct connection *connection = LIST_FIRST(&dialled); connection;
	     connection = LIST_NEXT(connection, link)) {
		if (connection->dialled == tport)
			return true;
	}
	return false;
}

/* RFC 5626 4.4.1, which sofia-sip does only for TCP. It skips the ping itself. */
static void answer_ping(struct connection *connection, const char *bytes, int length)
{
	for (int i = 0; i < length; i++) {
		if (bytes[i] != '\r' && bytes[i] != '\n') {
			connection->ping_bytes = 0;
			return;
		}
	}
	connection->ping_bytes += (size_t)length;
	if (connection->ping_bytes < PING_LENGTH)
		return;
	connection->ping_bytes = 0;

	/* A pong may not cut into a message, nor be left half sent before the next. */
	const tport_t *tport = find_tport(connection);
	if (tport && tport_queuelen(tport) == 0 &&
	    SSL_write(connection->ssl, PONG, sizeof(PONG) - 1) <= 0)
		cut(connection->ssl);
}

/* sofia-sip leaves errors in OpenSSL's queue, where one connection's would end the next one. */
int SSL_read(SSL *ssl, void *buf, int num)
{
	struct connection *connection = connection_of(ssl);

	if (connection) {
		ERR_clear_error();
		inlet_peek(SSL_get_fd(ssl));
	}

	int length = REAL(SSL_read)(ssl, buf, num);
	if (connection && length > 0)
		answer_ping(connection, buf, length);
	return length;
}

int SSL_write(SSL *ssl, const void *buf, int num)
{
	if (connection_of(ssl))
		ERR_clear_error();
	return REAL(SSL_write)(ssl, buf, num);
}

/* The certificate has been checked by now. sofia-sip would only leak the names in it. */
X509 *SSL_get1_peer_certificate(const SSL *s)
{
	return connection_of(s) ? NULL : REAL(SSL_get1_peer_certificate)(s);
}

/*
 * sofia-sip's last call on a connection. It goes on to free the context and the BIO, which are not
 * its to free, and never the connection itself.
 */
int SSL_shutdown(SSL *s)
{
	int result = REAL(SSL_shutdown)(s);

	if (connection_of(s)) {
		ERR_clear_error();
		SSL_CTX_up_ref(SSL_get_SSL_CTX(s));
		BIO_up_ref(SSL_get_rbio(s));
		SSL_free(s);
	}
	return result;
}
