#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"
#include "mcptt/sip/dialog.h"
#include "mcptt/sip/registrant.h"
#include "mcptt/sip/subscription.h"
#include "scripted_server.h"

#define DIGEST(nonce, rest) "Digest realm=\"r\", nonce=\"" nonce "\", qop=\"auth-int,auth\"" rest
#define CHALLENGE(nonce, rest) "WWW-Authenticate: " DIGEST(nonce, rest) "\r\n"
#define CONTACT "Contact: <sip:server@127.0.0.1:9>\r\n"

static const struct sip_draft empty;
static const struct user alice = { .password = "secret" };
static struct scripted_server server;
static struct sip_envelope envelope;
static int outcome; /* the last status that an owner was told */

static int start(enum transport transport)
{
	const struct sip_login_settings settings = { "alice-1", "alice", alice.password, NULL,
		                                     NULL };

	outcome = 0;
	scripted_start(&server, transport);
	envelope = (struct sip_envelope){
		.destination = { .target = "sip:psi@mcptt.example",
		                 .next_hop = sip_stack_next_hop(server.stack) },
		.from = "sip:alice@ims.example",
		.max_forwards = 70,
	};
	return sip_login_new(&envelope.destination.login, &settings);
}

static int over_udp(void **state)
{
	return start(TRANSPORT_UDP);
}

static int over_tcp(void **state)
{
	return start(TRANSPORT_TCP);
}

static int stop(void **state)
{
	sip_login_unref(envelope.destination.login);
	scripted_stop(&server);
	return 0;
}

static void note_response(void *owner, const struct sip_received *response)
{
	outcome = sip_received_status(response);
}

static void note_failure(void *owner, int status, const char *why)
{
	outcome = status;
}

static void note_end(void *owner, int status, const char *why, const struct sip_received *last)
{
	outcome = status;
}

static void add_nothing(void *owner, struct sip_draft *draft)
{
}

static bool offer_nothing(void *owner, struct sip_draft *draft)
{
	return true;
}

static void expect_outcome(int status)
{
	scripted_run_until(&server, &outcome);
	assert_int_equal(outcome, status);
	outcome = 0;
}

static const char *field(struct arena *arena, const char *header, const char *opening)
{
	const char *value = strstr(scripted_header(&server, header), opening);

	assert_non_null(value);
	value += strlen(opening);
	return arena_copy(arena, value, strcspn(value, "\","));
}

static void expect_answer(const char *method, const char *header, enum digest_algorithm algorithm,
                          const char *nonce, const char *nc)
{
	struct arena arena = { 0 };

	scripted_expect(&server, method);

	const char *uri = server.request + strlen(method) + 1;
	const struct digest_credentials credentials = {
		.algorithm = algorithm,
		.username = "alice",
		.realm = "r",
		.nonce = nonce,
		.uri = arena_copy(&arena, uri, strcspn(uri, " ")),
		.response = field(&arena, header, " response=\""),
		.qop = "auth",
		.nc = nc,
		.cnonce = field(&arena, header, " cnonce=\""),
	};
	assert_string_equal(field(&arena, header, " nc="), nc);
	assert_true(digest_verify(&credentials, method, &alice));
	arena_free(&arena);
}

static void expect_md5(const char *method, const char *nonce, const char *nc)
{
	expect_answer(method, "Authorization", DIGEST_MD5, nonce, nc);
}

static long cseq(void)
{
	return strtol(scripted_header(&server, "CSeq"), NULL, 10);
}

static struct sip_client_transaction *send_message(void)
{
	static const struct sip_client_events events = { note_response, note_failure };
	struct sip_client_transaction *transaction;

	assert_int_equal(sip_client_transaction_start(&transaction, server.stack, "MESSAGE",
	                                              &envelope, &empty, &events, NULL),
	                 0);
	return transaction;
}

static void proxy_and_server_are_both_answered_and_their_nonces_reused(void **state)
{
	struct sip_client_transaction *transaction = send_message();

	scripted_expect(&server, "MESSAGE");
	long first = cseq();
	scripted_reply(&server, 407, "Proxy-Authenticate: " DIGEST("p", ", opaque=\"o\"") "\r\n");
	expect_answer("MESSAGE", "Proxy-Authorization", DIGEST_MD5, "p", "00000001");
	assert_non_null(strstr(scripted_header(&server, "Proxy-Authorization"), "opaque=\"o\""));
	assert_int_equal(cseq(), first + 1);
	scripted_reply(&server, 401, CHALLENGE("a", "") CHALLENGE("a", ", algorithm=SHA-256"));
	expect_answer("MESSAGE", "Authorization", DIGEST_SHA_256, "a", "00000001");
	scripted_reply(&server, 200, "");
	expect_outcome(200);
	sip_client_transaction_free(transaction);

	transaction = send_message();
	expect_answer("MESSAGE", "Proxy-Authorization", DIGEST_MD5, "p", "00000003");
	sip_client_transaction_free(transaction);
}

static void a_second_challenge_is_answered_only_if_it_says_stale(void **state)
{
	struct sip_client_transaction *transaction = send_message();

	scripted_expect(&server, "MESSAGE");
	scripted_reply(&server, 401, CHALLENGE("a", ""));
	expect_md5("MESSAGE", "a", "00000001");
	scripted_reply(&server, 401, CHALLENGE("b", ", stale=TRUE"));
	expect_md5("MESSAGE", "b", "00000001");
	scripted_reply(&server, 401, CHALLENGE("c", ""));
	expect_outcome(401);
	sip_client_transaction_free(transaction);
}

static void stale_without_end_is_given_up(void **state)
{
	struct sip_client_transaction *transaction = send_message();

	for (int i = 0; i < 5; i++) {
		scripted_expect(&server, "MESSAGE");
		scripted_reply(&server, 401, CHALLENGE("a", ", stale=true"));
	}
	expect_outcome(401);
	sip_client_transaction_free(transaction);
}

static void a_challenge_that_cannot_be_answered_reaches_the_owner(void **state)
{
	struct sip_client_transaction *transaction = send_message();

	scripted_expect(&server, "MESSAGE");
	scripted_reply(&server, 401,
	               CHALLENGE("a", ", algorithm=AKAv1-MD5") "WWW-Authenticate: Digest x=y\r\n");
	expect_outcome(401);
	sip_client_transaction_free(transaction);
}

static void every_request_of_a_call_answers_challenges(void **state)
{
	static const struct sip_dialog_events events = { .compose = offer_nothing,
		                                         .answered = note_response };
	const struct sip_invitation invitation = {
		envelope.destination, envelope.from, 70, { "", "" }
	};
	struct sip_dialog *dialog;

	assert_int_equal(sip_dialog_invite(&dialog, server.stack, &invitation, &events, NULL), 0);
	scripted_expect(&server, "INVITE");
	assert_non_null(strstr(scripted_header(&server, "Contact"), "<sip:alice-1@127.0.0.1:"));
	scripted_reply(&server, 401, CHALLENGE("a", ""));
	scripted_expect(&server, "ACK");
	expect_md5("INVITE", "a", "00000001");
	assert_null(strstr(scripted_header(&server, "To"), "tag="));
	scripted_reply(&server, 200, CONTACT);
	expect_outcome(200);
	scripted_expect(&server, "ACK");
	assert_non_null(strstr(scripted_header(&server, "Authorization"), "nc=00000001"));

	assert_int_equal(sip_dialog_inform(dialog, &empty), 0);
	expect_md5("INFO", "a", "00000002");
	scripted_reply(&server, 401, CHALLENGE("b", ", stale=true"));
	expect_md5("INFO", "b", "00000001");
	scripted_reply(&server, 200, "");

	sip_dialog_end(dialog, 487, NULL);
	expect_md5("BYE", "b", "00000002");
	scripted_reply(&server, 401, CHALLENGE("c", ", stale=true"));
	expect_md5("BYE", "c", "00000001");
}

static void a_subscription_answers_a_challenge(void **state)
{
	static const struct sip_subscriber_events events = { .compose = add_nothing };
	struct sip_subscriber *subscriber;

	assert_int_equal(sip_subscriber_start(&subscriber, server.stack, &envelope, "presence", 60,
	                                      &events, NULL),
	                 0);
	scripted_expect(&server, "SUBSCRIBE");
	scripted_reply(&server, 401, CHALLENGE("a", ""));
	expect_md5("SUBSCRIBE", "a", "00000001");
	assert_string_equal(scripted_header(&server, "Event"), "presence");
	sip_subscriber_free(subscriber);
}

static struct sip_registrant *start_registering(void)
{
	static const struct sip_registrant_events events = { add_nothing, note_response, note_end };
	struct sip_registrant *registrant;

	assert_int_equal(sip_registrant_start(&registrant, server.stack, &envelope, ";+x", 30,
	                                      &events, NULL),
	                 0);
	scripted_expect(&server, "REGISTER");
	return registrant;
}

static void a_registration_keeps_its_call_id_to_the_end(void **state)
{
	struct sip_registrant *registrant = start_registering();
	char *call_id = strdup(scripted_header(&server, "Call-ID"));
	long first = cseq();

	assert_string_equal(scripted_header(&server, "To"), "<sip:alice@ims.example>");
	scripted_reply(&server, 401, CHALLENGE("a", ""));
	expect_md5("REGISTER", "a", "00000001");
	scripted_reply(&server, 423, "Min-Expires: 60\r\n");
	expect_md5("REGISTER", "a", "00000002");
	assert_string_equal(scripted_header(&server, "Expires"), "60");
	scripted_reply(&server, 200, "Expires: 1\r\nService-Route: <sip:a;lr>, <sip:b;lr>\r\n");
	expect_outcome(200);
	assert_string_equal(sip_registrant_route(registrant), "<sip:a;lr>, <sip:b;lr>");

	scripted_expect(&server, "REGISTER");
	sip_registrant_leave(registrant);
	scripted_reply(&server, 200, "");
	scripted_expect(&server, "REGISTER");
	assert_string_equal(scripted_header(&server, "Expires"), "0");
	assert_string_equal(scripted_header(&server, "Call-ID"), call_id);
	assert_int_equal(cseq(), first + 4);
	scripted_reply(&server, 200, "");
	expect_outcome(200);
	sip_registrant_free(registrant);
	free(call_id);
}

static void a_lost_connection_brings_a_new_registration(void **state)
{
	struct sip_registrant *registrant = start_registering();

	for (int i = 0; i < 2; i++) {
		scripted_reply(&server, 200, "Expires: 3600\r\n");
		expect_outcome(200);
		scripted_drop_connection(&server);
		scripted_expect(&server, "REGISTER");
	}
	scripted_reply(&server, 403, "");
	expect_outcome(403);
	sip_registrant_free(registrant);
}

static void a_name_that_would_break_a_header_is_refused(void **state)
{
	static const struct sip_login_settings bad[] = {
		{ .contact_user = "a>b", .username = "alice" },
		{ .contact_user = "alice", .username = "a\r\nX: y" },
	};
	struct sip_login *login;

	for (size_t i = 0; i < COUNT_OF(bad); i++)
		assert_int_equal(sip_login_new(&login, &bad[i]), -EINVAL);
}

#define OVER(set_up, test) cmocka_unit_test_setup_teardown(test, set_up, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		OVER(over_udp, proxy_and_server_are_both_answered_and_their_nonces_reused),
		OVER(over_udp, a_second_challenge_is_answered_only_if_it_says_stale),
		OVER(over_udp, stale_without_end_is_given_up),
		OVER(over_udp, a_challenge_that_cannot_be_answered_reaches_the_owner),
		OVER(over_tcp, every_request_of_a_call_answers_challenges),
		OVER(over_udp, a_subscription_answers_a_challenge),
		OVER(over_udp, a_registration_keeps_its_call_id_to_the_end),
		OVER(over_tcp, a_lost_connection_brings_a_new_registration),
		cmocka_unit_test(a_name_that_would_break_a_header_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
