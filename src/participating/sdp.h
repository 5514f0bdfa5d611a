/* The participating function's SDP rules (TS 24.379 6.3.2.1). */
#pragma once

#include "mcptt/directory/directory.h"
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
/*
 * Whether those two would only copy `received` if `ours` is NULL. `offer` is the offer that it
 * answers, or itself.
 */
bool participating_passes_as_is(const struct sdp *received, const struct sdp *offer);

/*
 * A pre-established session. `theirs` and `ours` are its descriptions in force. It has one voice
 * codec, since nothing would tell the client which of several a call has chosen. The results share
 * nothing with the arguments.
 */

/*
 * The codec of `ours` (may be NULL) if the offer still has it, else the offer's first that is
 * allowed.
 */
bool participating_session_codec(struct codec *out, const struct sdp *offer, const struct sdp *ours,
                                 const struct string_list *allowed);
bool participating_keeps_codec(const struct sdp *theirs, const struct sdp *ours);
struct sdp *participating_session_answer(struct arena *arena, const struct sdp *offer,
                                         const struct codec *voice,
                                         const struct endpoint_local *local, uint32_t floor_ssrc);
/* A re-INVITE to the client, with the key of `call` if that has one. */
struct sdp *participating_session_offer(struct arena *arena, const struct sdp *ours,
                                        const struct sdp *call);

/*
 * The client's side of a call over the session, as the client would write it on demand; the rules
 * above then apply. `request` is its offer in the REFER or re-INVITE, or NULL. With `starts`, an
 * implicit floor request in the session's offer counts.
 */
struct sdp *participating_call_offer(struct arena *arena, const struct sdp *theirs,
                                     const struct sdp *ours, const struct sdp *request,
                                     bool floor_control, bool starts);
bool participating_call_fits(const struct sdp *ours, const struct sdp *offer, bool may_repack);
/* With the key of `keyed`, which may be NULL. */
struct sdp *participating_call_answer(struct arena *arena, const struct sdp *theirs,
                                      const struct sdp *ours, const struct sdp *offer,
                                      const struct sdp *keyed);
/* The value of a=key-mgmt, at either level; or NULL. */
const char *participating_key_mgmt(const struct sdp *sdp);
/* Gives the answer's codecs the payload types that they have in the offer. */
void participating_renumber(struct sdp *answer, const struct sdp *offer);
