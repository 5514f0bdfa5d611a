/*
 * Legs and messages in the records of those who hold them. See store/record.h.
 *
 * Each function keeps its own part of an established call, and names the ends of its legs. After a
 * restart an end whose other end nobody has claimed is told that the leg closed, so half a call
 * winds down as any other. No offer is open on a restored leg, and nothing is on its way.
 */
#pragma once

#include "mcptt/call/leg.h"
#include "mcptt/media/records.h"

/* Reading claims the end, for `events` and `owner`. Close it as ever. NULL is no leg. */
void record_leg(struct record *record, const char *name, struct node *node, struct leg **leg,
                const struct leg_events *events, void *owner);
/* After every function has been restored. */
void legs_restored(struct node *node);

/*
 * Reading gives a new reference in place of what `*message` held. All of a message is kept but its
 * `branches`, `access_token`, `registration`, `referral`, `presence`, `settings`, and what only a
 * refusal has.
 */
void record_message(struct record *record, const char *name, struct node *node,
                    const struct message **message);
/* What these read is in the record's arena. */
void record_destination(struct record *record, const char *name,
                        struct sip_destination *destination);
void record_uris(struct record *record, const char *name, struct resource_list *list);
void record_sdp(struct record *record, const char *name, const struct sdp **sdp);
