/*
 * What happens in a session once it stands: refreshes, new offers, and changes of urgency
 * (TS 24.379 10.1.1.2.1.3 to 10.1.1.2.1.6). It is the same on demand and pre-established.
 */
#pragma once

#include "call.h"

void change_declare(struct call *call, enum urgency urgency);
/* Of the 200 to our INVITE: the group that we have called may be in an emergency already. */
void change_take_indicators(struct call *call, const struct sip_received *response);
void change_compose(struct session *session, struct sip_draft *draft);

/* Handlers of struct sip_dialog_events, for a dialog that a session owns. */
void change_take_outcome(void *owner, const struct sip_received *response);
void change_take_request(void *owner, const struct sip_received *request);
void change_take_info(void *owner, struct sip_received *info);
void change_refuse_refer(void *owner, struct sip_received *refer);
void change_take_ack(void *owner, const struct sip_received *ack);
