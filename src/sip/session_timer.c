#include "session_timer.h"

#include "mcptt/base/str.h"

enum {
	LONGEST_INTERVAL = 7 * 24 * 3600, /* whatever a peer's Min-SE says */
	EXPIRY_MARGIN_MS = 32000,
};

static uint32_t clamp(unsigned long seconds, uint32_t least, uint32_t most)
{
	if (seconds > most)
		seconds = most;
	return seconds < least ? least : (uint32_t)seconds;
}

static bool supports_timer(const sip_t *sip)
{
	return sip_has_feature(sip->sip_supported, "timer") ||
	       sip_has_feature(sip->sip_require, "timer");
}

bool session_timer_too_short(const sip_t *request, uint32_t min_se)
{
	return request->sip_session_expires && request->sip_session_expires->x_delta < min_se &&
	       supports_timer(request);
}

void session_timer_read_request(struct session_timer *timer, const sip_t *request, uint32_t longest)
{
	const sip_session_expires_t *asked = request->sip_session_expires;

	if (request->sip_min_se)
		timer->min_se =
			clamp(request->sip_min_se->min_delta, timer->min_se, LONGEST_INTERVAL);
	timer->interval = clamp(asked ? asked->x_delta : timer->interval, timer->min_se, longest);
	timer->peer_supports = supports_timer(request);
	if (!timer->peer_supports)
		timer->we_refresh = true;
	else if (asked && asked->x_refresher)
		timer->we_refresh = str_equal_nocase(asked->x_refresher, "uas");
}

void session_timer_write_response(const struct session_timer *timer, struct sip_draft *draft)
{
	sip_draft_header(draft, "Session-Expires: %u;refresher=%s", timer->interval,
	                 timer->we_refresh ? "uas" : "uac");
	if (timer->peer_supports)
		sip_draft_header(draft, "Require: timer");
}

void session_timer_write_request(const struct session_timer *timer, bool first,
                                 struct sip_draft *draft)
{
	const char *refresher = timer->we_refresh ? ";refresher=uac" : ";refresher=uas";

	sip_draft_header(draft, "Session-Expires: %u%s", timer->interval, first ? "" : refresher);
	sip_draft_header(draft, "Min-SE: %u", timer->min_se);
}

void session_timer_read_response(struct session_timer *timer, const sip_t *response)
{
	const sip_session_expires_t *granted = response->sip_session_expires;

	/* 7.2: with a peer that knows nothing of timers, our refreshes still find it gone. */
	timer->we_refresh = !granted || !str_equal_nocase(granted->x_refresher, "uas");
	if (granted)
		timer->interval = clamp(granted->x_delta, timer->min_se, LONGEST_INTERVAL);
}

bool session_timer_lengthen(struct session_timer *timer, const sip_t *response)
{
	const sip_min_se_t *least = response->sip_min_se;

	if (!least || least->min_delta <= timer->interval || least->min_delta > LONGEST_INTERVAL)
		return false;
	timer->min_se = timer->interval = (uint32_t)least->min_delta;
	return true;
}

uint64_t session_timer_delay(const struct session_timer *timer)
{
	uint64_t interval = (uint64_t)timer->interval * 1000;

	if (timer->we_refresh)
		return interval / 2;
	return interval - (interval / 3 < EXPIRY_MARGIN_MS ? interval / 3 : EXPIRY_MARGIN_MS);
}
