/* The participating function's SDP rules (TS 24.379 6.3.2.1). */
#pragma once

#include "mcptt/media/media.h"
#include "mcptt/wire/sdp.h"

/*
 * `ours` is our endpoint towards the receiver: NULL if the controlling function shares our ports,
 * and without a speech address if we stay out of the speech path. NULL if memory ran out.
 */
struct sdp *participating_offer(struct arena *arena, const struct sdp *received,
                                const struct endpoint_local *ours);
/* `offer` is the one that the receiver made. */
struct sdp *participating_answer(struct arena *arena, const struct sdp *received,
                                 const struct sdp *offer, const struct endpoint_local *ours);
