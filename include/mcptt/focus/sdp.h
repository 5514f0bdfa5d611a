/*
 * The controlling function's SDP rules (TS 24.379 6.3.3.1.1, 6.3.3.2.1). Each function that returns
 * a description gives NULL if memory ran out. A NULL `fmtp` means no control section.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/directory/directory.h"
#include "mcptt/media/media.h"
#include "mcptt/wire/control_fmtp.h"
#include "mcptt/wire/sdp.h"

/* The first voice codec of `speech` that we can carry to and from one of `other`; false if none. */
bool focus_common_codec(struct codec *out, const struct sdp_media *speech,
                        const struct sdp_media *other);

/* With `in_use`, the offer has only that voice codec. */
struct sdp *focus_offer(struct arena *arena, const struct sdp *received, const struct codec *in_use,
                        const struct endpoint_local *ours, const struct control_fmtp *fmtp);
/* In a group call we send the other members' speech, even if the caller sends none. */
void focus_offer_group_speech(struct sdp *offer);
/*
 * A later offer of ours: what we said last, with one voice codec, and without what belonged to an
 * answer.
 */
struct sdp *focus_offer_again(struct arena *arena, const struct sdp *ours,
                              const struct codec *voice);
/* Changes mc_priority, if it has a control section. */
void focus_offer_priority(struct sdp *offer, uint8_t priority);
/*
 * The offer with only those voice codecs that bear the first of the names that any bears; else
 * itself.
 */
const struct sdp *focus_prefer_codecs(struct arena *arena, const struct sdp *offer,
                                      const struct string_list *names);
/* The answer in a group call: `voice` is the one of the offer's codecs to use. */
struct sdp *focus_answer(struct arena *arena, const struct sdp *offer, const struct codec *voice,
                         const struct endpoint_local *ours, const struct control_fmtp *fmtp);
/*
 * The answer in a private call, which says what the other party said. They must have a common
 * codec.
 */
struct sdp *focus_answer_as(struct arena *arena, const struct sdp *offer,
                            const struct sdp *other_party, const struct endpoint_local *ours,
                            const struct control_fmtp *fmtp);
/* Whether a new offer changes nothing that the other party of a private call would see. */
bool focus_same_stream(const struct sdp *before, const struct sdp *now);
