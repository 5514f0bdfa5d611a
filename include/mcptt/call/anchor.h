/*
 * What every function does to put itself into the media path. The rules are in each role's sdp.c.
 */
#pragma once

#include <stdbool.h>

#include "mcptt/call/node.h"
#include "mcptt/call/refusal.h"
#include "mcptt/wire/control_fmtp.h"
#include "mcptt/wire/sdp.h"

/* Whether we could carry the media of this offer or answer. `streams` are those we would anchor. */
struct refusal anchor_check_addresses(const struct node *node, const struct sdp *sdp,
                                      unsigned streams);
/* The same for an offer, which must also have a speech codec that is allowed. */
struct refusal anchor_check_offer(const struct node *node, const struct sdp *offer,
                                  unsigned streams);
/* The same for a later description from a party whose endpoint exists. */
struct refusal anchor_check_change(const struct node *node, const struct endpoint *endpoint,
                                   const struct message *description);

/*
 * The control section, unless the description asks for a call without floor control (TS 24.379
 * 11.1.2).
 */
const struct sdp_media *anchor_floor_control(const struct sdp *sdp);
/* The address family in which a party wants the streams that we anchor. */
int anchor_family(const struct message *description, unsigned streams);

/*
 * Gives the section our address, and replaces what described the previous hop: a=rtcp is rewritten
 * and ICE goes. Accepts a NULL section.
 */
void anchor_section(struct sdp *sdp, struct sdp_media *section, const struct address *ours);
/*
 * Adds a control section, with the other lines of `received` if that is not NULL. With no `fmtp`,
 * none.
 */
void anchor_add_control(struct sdp *sdp, const struct sdp_media *received,
                        const struct address *address, const struct control_fmtp *fmtp);
/*
 * An answer that has only a speech section, with that one of the offer's voice codecs. NULL without
 * memory.
 */
struct sdp *anchor_accept_speech(struct arena *arena, const struct sdp *offer,
                                 const struct codec *voice);
/* RFC 3264 6.1: gives the answer's speech as much of `wanted` as the offer allows. */
void anchor_answer_direction(struct sdp *answer, const struct sdp *offer,
                             enum sdp_direction wanted);
/* RFC 5761 5.1.1, on this leg alone: we multiplex RTCP if the offer asks for it. */
void anchor_answer_rtcp_mux(struct sdp *answer, struct sdp_media *speech, const struct sdp *offer);

/* Whether the party that wrote it is behind NAT, so that it needs ports of its own. */
bool anchor_must_learn(const struct message *description);
/* A party's side of what it and we have agreed. */
struct endpoint_remote anchor_remote(const struct message *theirs, const struct sdp *ours);
/* Tells the endpoint what its party and we have agreed. */
int anchor_connect(struct endpoint *endpoint, const struct message *theirs, const struct sdp *ours);
