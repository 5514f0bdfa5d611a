/*
 * The private call key, and the MIKEY-SAKKE I_MESSAGE that carries it (TS 33.180 7.2, E.3). The
 * caller makes both and puts the message in its offer; in a first-to-answer call the one who
 * answers does, in the answer (7.3). No MIKEY message comes back.
 *
 * pck_make() and pck_open() take milliseconds of processor time. Any thread may call them. When
 * they fail, `why` is a constant text.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#include "mcptt/base/text.h"
#include "mcptt/keys/keyring.h"

enum {
	PCK_SIZE = 16,
	PCK_RAND_MAX = 255,
};

/* Plain data, which may be copied. Wipe each copy. */
struct pck {
	uint8_t key[PCK_SIZE];
	uint32_t id; /* the PCK-ID, which is no secret */
	uint8_t rand[PCK_RAND_MAX];
	uint8_t rand_length;
	bool initiator; /* this end made it */
};

/*
 * Draws a key that only `peer`, an MCPTT ID, can recover, and appends the value of a=key-mgmt
 * ("mikey <base64>", RFC 4567) to `key_mgmt`. -EINVAL if `peer` is no URI, -EKEYEXPIRED, -ENOMEM.
 */
int pck_make(struct pck *out, struct text *key_mgmt, const struct keyring *keyring,
             const char *peer, time_t now, const char **why);

/*
 * Recovers the key from the value of a=key-mgmt, if the message is fresh, meant for this user and
 * signed by `peer`: the MCPTT ID that the signalling gave for the other end. Any failure but
 * -ENOMEM is to be answered with 488 and warning 136 (TS 24.379 11.1.1.2.1.2).
 *
 * A message opens once; after that it is a replay. So do not pass the attribute of a later offer
 * in the same call unless its text has changed.
 */
int pck_open(struct pck *out, struct keyring *keyring, const char *key_mgmt, const char *peer,
             time_t now, const char **why);
/* The same for a bare I_MESSAGE, as in the Connect of a pre-established session. */
int pck_open_message(struct pck *out, struct keyring *keyring, const uint8_t *message,
                     size_t length, const char *peer, time_t now, const char **why);

void pck_wipe(struct pck *pck);
