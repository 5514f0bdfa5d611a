/* Negotiation of the session interval and of who refreshes (RFC 4028). Times are in seconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mcptt/sip/draft.h"
#include "sofia.h"

struct session_timer {
	uint32_t interval;
	uint32_t min_se;
	bool we_refresh;
	bool peer_supports;
};

/* Whether the request deserves 422. */
bool session_timer_too_short(const sip_t *request, uint32_t min_se);

/* Clause 9: takes what a request asks for, but no more than `longest`, and writes the 2xx. */
void session_timer_read_request(struct session_timer *timer, const sip_t *request,
                                uint32_t longest);
void session_timer_write_response(const struct session_timer *timer, struct sip_draft *draft);

/* Clause 7. The first request leaves the choice of refresher to the peer. */
void session_timer_write_request(const struct session_timer *timer, bool first,
                                 struct sip_draft *draft);
void session_timer_read_response(struct session_timer *timer, const sip_t *response);
/* Takes the Min-SE of a 422; false if trying again would not help. */
bool session_timer_lengthen(struct session_timer *timer, const sip_t *response);

/* Clause 10: milliseconds until we must refresh, or give the session up. */
uint64_t session_timer_delay(const struct session_timer *timer);
