/*
 * The leg to a non-controlling function (TS 24.380 6.3.4.8, 6.5). Each user behind it is a
 * requester of its own, known by the last reference in its Track Info.
 */
#pragma once

#include "state.h"

void constituent_join(struct floor_participant *leg);
/* The user that a message is from; a new one if it is not known. */
struct requester *constituent_user(struct floor_participant *leg, const struct track *track);
/*
 * As its server says. It is no longer that of an idle user, such as the same client before it
 * rejoined.
 */
void constituent_name_ssrc(struct requester *user, uint32_t ssrc);
/* A request of such a user, with this priority and Floor Indicator. */
struct request constituent_read_request(const struct requester *from, uint8_t priority,
                                        uint16_t indicator, const struct track *track);
/* False if the request has been denied for want of room. */
bool constituent_admits(struct requester *from, const struct request *request);
/* For one that was admitted, at a controlling function. */
void constituent_request(struct requester *from, const struct request *request);
void constituent_report(struct floor_participant *leg, const struct floor_reported_talker *talker);

/* The talker that a packet of speech is from. NULL for none, which may draw a Floor Revoke. */
struct requester *constituent_hear(struct floor_participant *leg, uint32_t ssrc);
/* It has stopped, so later speech with its SSRC may be that of another user of the leg. */
void constituent_note_release(struct requester *user);
/* T1 has ended the grant of one of its users. */
void constituent_note_silence(struct floor_participant *leg);
/* The condition of the call has changed. */
void constituent_follow_urgency(struct floor_participant *leg);
