#include "mcptt/keys/pck.h"

#include <errno.h>
#include <sodium.h>
#include <string.h>
#include <strings.h>

#include "keyring_private.h"
#include "mikey.h"

enum {
	PURPOSE_SHIFT =
		28, /* the top four bits of a key ID say what the key is for (TS 33.180 G) */
	PURPOSE_PCK = 1,
	CLOCK_SKEW_MAX = 300, /* seconds */
};

static const char protocol[] = "mikey ";

/* One end of a message. */
struct party {
	char user[URI_MAX + 1];
	const struct certificate *kms;
	struct ibc_identity uid;
};

/* The two ends, and this one's keys, in the key period of a message. */
struct parties {
	struct party self, peer;
	const struct ibc_private *keys;
};

void pck_wipe(struct pck *pck)
{
	sodium_memzero(pck, sizeof(*pck));
}

static int fail(const char **why, int err, const char *problem)
{
	*why = err == -ENOMEM ? "out of memory" : problem;
	return err;
}

static void identify(struct party *party, const struct keyring *keyring,
                     const char user[URI_MAX + 1], time_t time)
{
	memcpy(party->user, user, sizeof(party->user));
	party->kms = keyring_kms_of(keyring, user);
	party->uid = certificate_uid(party->kms, user, certificate_period(party->kms, time));
}

static int find_parties(struct parties *out, const struct keyring *keyring, const char *peer,
                        time_t time, const char **why)
{
	struct uri_key id;

	if (!uri_key(&id, peer))
		return fail(why, -EINVAL, "the other user has no valid MCPTT ID");
	out->keys = keyring_keys_at(keyring, time);
	if (!out->keys)
		return fail(why, -EKEYEXPIRED,
		            "this user has no keys for the present key period; renew them with "
		            "'mcptt-kms issue'");
	identify(&out->self, keyring, keyring->own.user, time);
	identify(&out->peer, keyring, id.text, time);
	return 0;
}

static struct octets string_octets(const char *string)
{
	return (struct octets){ (const uint8_t *)string, strlen(string) };
}

static void draw(struct pck *out)
{
	*out = (struct pck){ .rand_length = MIKEY_RAND_MIN, .initiator = true };
	randombytes_buf(out->key, sizeof(out->key));
	randombytes_buf(out->rand, out->rand_length);
	out->id = PURPOSE_PCK << PURPOSE_SHIFT | randombytes_uniform(1U << PURPOSE_SHIFT);
}

/* TS 33.180 E.3.1 */
static int seal(struct text *out, const struct pck *pck, const struct parties *parties, time_t now)
{
	const struct party *self = &parties->self;
	const struct party *peer = &parties->peer;
	uint8_t signature[ECCSI_SIGNATURE_SIZE];
	uint8_t sakke[SAKKE_DATA_SIZE];
	const struct mikey_message message = {
		.csb_id = pck->id,
		.ntp_seconds = now + NTP_EPOCH_OFFSET,
		.rand = { pck->rand, pck->rand_length },
		.ids[MIKEY_INITIATOR] = string_octets(self->user),
		.ids[MIKEY_RESPONDER] = string_octets(peer->user),
		.ids[MIKEY_INITIATOR_KMS] = string_octets(self->kms->uri),
		.ids[MIKEY_RESPONDER_KMS] = string_octets(peer->kms->uri),
		.sakke = sakke,
	};

	int err = ibc_encapsulate(sakke, &peer->kms->keys, &peer->uid, pck->key);
	if (err)
		return err;
	mikey_write(out, &message);
	err = ibc_sign(signature, &self->kms->keys, &self->uid, parties->keys,
	               (const uint8_t *)text_string(out), out->length);
	if (err)
		return err;
	text_append(out, signature, sizeof(signature));
	return out->failed ? -ENOMEM : 0;
}

/* RFC 4567 3.1 */
static int write_attribute(struct text *out, const struct text *message)
{
	char base64[2 * MIKEY_MESSAGE_MAX];

	text_add(out, protocol);
	text_add(out, sodium_bin2base64(base64, sizeof(base64), (const uint8_t *)message->data,
	                                message->length, sodium_base64_VARIANT_ORIGINAL));
	return out->failed ? -ENOMEM : 0;
}

int pck_make(struct pck *out, struct text *key_mgmt, const struct keyring *keyring,
             const char *peer, time_t now, const char **why)
{
	struct text message = { 0 };
	struct parties parties;

	int err = find_parties(&parties, keyring, peer, now, why);
	if (err)
		return err;

	draw(out);
	err = seal(&message, out, &parties, now);
	if (!err)
		err = write_attribute(key_mgmt, &message);
	text_free(&message);
	if (!err)
		return 0;
	pck_wipe(out);
	return fail(why, err, "this user's keys are damaged");
}

/* An identity that a message leaves out contradicts nothing: the UIDs bind it all the same. */
static bool absent_or(struct octets claim, struct octets expected)
{
	return !claim.bytes || (claim.length == expected.length &&
	                        memcmp(claim.bytes, expected.bytes, claim.length) == 0);
}

static bool is_uid_of(struct octets claim, const struct party *party)
{
	return absent_or(claim, (struct octets){ party->uid.bytes, party->uid.length });
}

/* Whether the claim is some spelling of the party's ID, which `spelling` then holds. */
static bool spells(char spelling[URI_MAX + 1], struct octets claim, const struct party *party)
{
	if (!claim.bytes || claim.length > URI_MAX || memchr(claim.bytes, '\0', claim.length))
		return false;
	memcpy(spelling, claim.bytes, claim.length);
	spelling[claim.length] = '\0';
	return uri_equal(spelling, party->user);
}

/* NULL, or what is wrong. The peer's UID comes from its own spelling of its ID, if it gives one. */
static const char *match_parties(struct parties *parties, const struct keyring *keyring,
                                 const struct octets ids[MIKEY_ROLES], time_t sent)
{
	struct party *self = &parties->self;
	struct party *peer = &parties->peer;
	char spelling[URI_MAX + 1];

	if (!absent_or(ids[MIKEY_INITIATOR_KMS], string_octets(peer->kms->uri)))
		return "the I_MESSAGE comes from a KMS that is not trusted for its sender";
	if (!absent_or(ids[MIKEY_RESPONDER_KMS], string_octets(self->kms->uri)))
		return "the I_MESSAGE is for a user of another KMS";

	bool named = spells(spelling, ids[MIKEY_INITIATOR], peer);
	if (named)
		identify(peer, keyring, spelling, sent);
	if (!(named || is_uid_of(ids[MIKEY_INITIATOR], peer)) ||
	    !is_uid_of(ids[MIKEY_HIDDEN_INITIATOR], peer))
		return "the I_MESSAGE is not from the user that the signalling names";

	named = spells(spelling, ids[MIKEY_RESPONDER], self);
	if (!(named || is_uid_of(ids[MIKEY_RESPONDER], self)) ||
	    !is_uid_of(ids[MIKEY_HIDDEN_RESPONDER], self))
		return "the I_MESSAGE is for another user";
	return NULL;
}

/* RFC 6509 2.2.2: nothing is decapsulated, or remembered, on the word of a stranger. */
static int unseal(struct pck *out, struct keyring *keyring, const struct mikey_message *message,
                  const struct parties *parties, time_t sent, const char **why)
{
	const struct octets *signed_part = &message->signed_part;
	const struct party *self = &parties->self;
	const struct party *peer = &parties->peer;

	int err = ibc_verify(message->signature, &peer->kms->keys, &peer->uid, signed_part->bytes,
	                     signed_part->length);
	if (err)
		return fail(why, err, "the signature of the I_MESSAGE is wrong");
	/* Without the signature, since anyone can turn a valid one into another. */
	if (!replay_admit(&keyring->replays, signed_part->bytes, signed_part->length, sent))
		return fail(why, -EALREADY, "the I_MESSAGE is a replay");

	*out = (struct pck){ .id = message->csb_id, .rand_length = message->rand.length };
	memcpy(out->rand, message->rand.bytes, out->rand_length);
	err = ibc_decapsulate(out->key, &self->kms->keys, &self->uid, parties->keys,
	                      message->sakke);
	return err ? fail(why, err, "the key in the I_MESSAGE was not encapsulated for this user")
	           : 0;
}

int pck_open_message(struct pck *out, struct keyring *keyring, const uint8_t *message,
                     size_t length, const char *peer, time_t now, const char **why)
{
	struct mikey_message values;
	struct parties parties;

	const char *problem = mikey_read(&values, message, length);
	if (problem)
		return fail(why, -EBADMSG, problem);
	if (values.csb_id >> PURPOSE_SHIFT != PURPOSE_PCK)
		return fail(why, -EBADMSG, "the key in the I_MESSAGE is not a PCK");

	/* Modulo 2^32, since NTP's seconds wrap in 2036. */
	time_t sent = now + (int32_t)(values.ntp_seconds - (uint32_t)(now + NTP_EPOCH_OFFSET));
	if (sent < now - CLOCK_SKEW_MAX || sent > now + CLOCK_SKEW_MAX)
		return fail(why, -ETIME,
		            "the time of the I_MESSAGE is more than 5 minutes from ours");

	int err = find_parties(&parties, keyring, peer, sent, why);
	if (err)
		return err;
	problem = match_parties(&parties, keyring, values.ids, sent);
	return problem ? fail(why, -EPERM, problem)
	               : unseal(out, keyring, &values, &parties, sent, why);
}

int pck_open(struct pck *out, struct keyring *keyring, const char *key_mgmt, const char *peer,
             time_t now, const char **why)
{
	uint8_t message[MIKEY_MESSAGE_MAX];
	size_t length;

	key_mgmt += strspn(key_mgmt, " ");
	if (strncasecmp(key_mgmt, protocol, strlen(protocol)) != 0)
		return fail(why, -EBADMSG, "a=key-mgmt does not hold a MIKEY message");
	key_mgmt += strlen(protocol);
	if (sodium_base642bin(message, sizeof(message), key_mgmt, strlen(key_mgmt), " =", &length,
	                      NULL, sodium_base64_VARIANT_ORIGINAL_NO_PADDING) != 0)
		return fail(why, -EBADMSG, "a=key-mgmt is not base64 of at most 4096 octets");
	return pck_open_message(out, keyring, message, length, peer, now, why);
}
