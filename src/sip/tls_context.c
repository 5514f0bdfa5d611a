/* sofia-sip hides its OpenSSL contexts, but OpenSSL tells us of each new one. */
#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/log.h"
#include "tls.h"

/* For TLS 1.2, as RFC 9325 4.2 advises. */
#define CIPHERS "ECDHE+AESGCM:ECDHE+CHACHA20"

enum {
	CHAIN_MAX = 10,
};

static int listener_index = -1;
static SSL_CTX *newest_context;

static void context_made(void *context, void *data, CRYPTO_EX_DATA *all, int index, long number,
                         void *pointer)
{
	(void)data, (void)all, (void)index, (void)number, (void)pointer;
	newest_context = context;
}

static void context_freed(void *context, void *listener, CRYPTO_EX_DATA *all, int index,
                          long number, void *pointer)
{
	(void)context, (void)all, (void)index, (void)number, (void)pointer;
	free(listener);
}

int tls_await_context(void)
{
	/* tls_connection.c makes up for the faults of this one version. */
	if (strncmp(SOFIA_SIP_VERSION, "1.12.11", strlen("1.12.11")) != 0) {
		log_error("TLS needs sofia-sip 1.12.11, and this is " SOFIA_SIP_VERSION);
		return -ENOTSUP;
	}
	if (listener_index < 0)
		listener_index =
			SSL_CTX_get_ex_new_index(0, NULL, context_made, NULL, context_freed);
	newest_context = NULL;
	return listener_index < 0 ? -ENOMEM : 0;
}

const struct tls_listener *tls_listener_of(const SSL_CTX *context)
{
	return SSL_CTX_get_ex_data(context, listener_index);
}

const char *tls_error_text(void)
{
	unsigned long error = ERR_peek_error();
	const char *reason = ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error))
	                                             : ERR_reason_error_string(error);

	return reason ? reason : "no reason given";
}

static int refuse_file(const char *what, const char *path, const char *advice)
{
	log_error("cannot use the TLS %s %s (%s): %s", what, path, tls_error_text(), advice);
	ERR_clear_error();
	return -EINVAL;
}

/* The key goes first, so that a certificate for another key is not taken for a bad key. */
static int load_identity(SSL_CTX *context, const struct tls_config *files)
{
	static char no_passphrase[] = ""; /* without one, OpenSSL would ask at the terminal */

	ERR_clear_error();
	SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
	if (SSL_CTX_use_PrivateKey_file(context, files->key, SSL_FILETYPE_PEM) != 1)
		return refuse_file("key", files->key, "it must be a PEM key without a passphrase");
	if (SSL_CTX_use_certificate_chain_file(context, files->certificate) != 1)
		return refuse_file("certificate", files->certificate,
		                   "it must be a PEM certificate, followed by its chain");
	if (SSL_CTX_check_private_key(context) != 1) {
		log_error("the TLS key %s does not match the certificate %s", files->key,
		          files->certificate);
		return -EINVAL;
	}
	return 0;
}

/* A user agent shows no certificate, and may rely on the system's authorities. */
static int load_files(SSL_CTX *context, const struct sip_stack *stack)
{
	const struct tls_config *files = &stack->config.tls;
	int err = stack_is_user_agent(stack) ? 0 : load_identity(context, files);

	if (err)
		return err;
	if (files->authorities && SSL_CTX_load_verify_file(context, files->authorities) != 1)
		return refuse_file("authorities", files->authorities,
		                   "they must be PEM certificates");
	if (!files->authorities && stack_is_user_agent(stack) &&
	    SSL_CTX_set_default_verify_paths(context) != 1)
		return -ENOMEM;
	return 0;
}

/* It starts from an empty store: nobody is believed but the configured authorities. */
static int set_policy(SSL_CTX *context)
{
	X509_STORE *store = X509_STORE_new();

	if (!store)
		return -ENOMEM;
	SSL_CTX_set_cert_store(context, store);
	SSL_CTX_set_verify(context, SSL_VERIFY_NONE, NULL); /* of clients */
	SSL_CTX_set_verify_depth(context, CHAIN_MAX);
	SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
	SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
	SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
	return SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) &&
	                       SSL_CTX_set_cipher_list(context, CIPHERS)
	               ? 0
	               : -ENOTSUP;
}

int tls_adopt_context(struct sip_stack *stack, const struct listen_config *listener)
{
	SSL_CTX *context = newest_context;

	if (!context) {
		log_error("sofia-sip does not use the same OpenSSL as this program");
		return -ENOTSUP;
	}

	struct tls_listener *owner = malloc(sizeof(*owner));
	if (!owner || !SSL_CTX_set_ex_data(context, listener_index, owner)) {
		free(owner);
		return -ENOMEM;
	}
	*owner = (struct tls_listener){ .stack = stack, .config = listener, .context = context };
	SLIST_INSERT_HEAD(&stack->tls_listeners, owner, link);

	int err = set_policy(context);
	if (!err)
		err = load_files(context, stack);
	return err ? err : tls_watch_connections(context);
}

/* OpenSSL keeps a certificate for each type of key, so one of another type would not go. */
static bool take_over(SSL_CTX *context, SSL_CTX *fresh)
{
	EVP_PKEY *key = SSL_CTX_get0_privatekey(fresh);
	STACK_OF(X509) *chain = NULL;

	if (EVP_PKEY_get_base_id(key) != EVP_PKEY_get_base_id(SSL_CTX_get0_privatekey(context))) {
		log_warning("a TLS key of another type needs a restart");
		return false;
	}
	SSL_CTX_get0_chain_certs(fresh, &chain);
	if (SSL_CTX_use_cert_and_key(context, SSL_CTX_get0_certificate(fresh), key, chain, 1) != 1)
		return false;
	SSL_CTX_set1_cert_store(context, SSL_CTX_get_cert_store(fresh));
	return true;
}

void tls_renew(const struct sip_stack *stack)
{
	const struct tls_listener *listener;

	if (SLIST_EMPTY(&stack->tls_listeners))
		return;

	SSL_CTX *fresh = stack->config.tls.certificate ? SSL_CTX_new(TLS_method()) : NULL;
	bool renewed = fresh && load_files(fresh, stack) == 0;
	SLIST_FOREACH(listener, &stack->tls_listeners, link)
	renewed = renewed && take_over(listener->context, fresh);
	if (!renewed)
		log_warning("the TLS certificate and authorities stay as they were");
	SSL_CTX_free(fresh);
}
