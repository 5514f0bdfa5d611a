/* From a transported key to the master key and salt of one crypto session (TS 33.180 7.4.1). */
#pragma once

#include "mcptt/keys/pck.h"

enum {
	MASTER_KEY_SIZE = 16,
	MASTER_SALT_SIZE = 12,
	MASTER_SIZE = MASTER_KEY_SIZE + MASTER_SALT_SIZE,
};

/* TS 33.180 E.1.3: who sends the stream. */
enum {
	CS_ID_INITIATOR = 0,
	CS_ID_RESPONDER = 1,
};

/* The key, then the salt. */
void derive_master(uint8_t out[MASTER_SIZE], const struct pck *pck, uint8_t cs_id);
