#include "backlog.h"

bool queued_call_is_late(const struct queued_call *call)
{
	return call->wait > BACKLOG_LONGEST_WAIT || call->crowded;
}

static int64_t arrival_of(const struct queued_call *call)
{
	return (int64_t)call->taken - (int64_t)call->wait;
}

/* A slow machine makes calls wait, but not behind hundreds of others. */
static bool is_deep(struct backlog *backlog, const struct queued_call *call)
{
	uint64_t earlier = backlog->taken[backlog->oldest];
	bool many_ahead = earlier && (int64_t)earlier > arrival_of(call);

	backlog->taken[backlog->oldest] = call->taken;
	backlog->oldest = (backlog->oldest + 1) % BACKLOG_DEPTH;
	return call->crowded || (many_ahead && queued_call_is_late(call));
}

/* A burst is soon over, and after a stall the wait falls. */
bool backlog_grows(struct backlog *backlog, const struct queued_call *call)
{
	const struct queued_call *first = &backlog->first_deep;

	if (!is_deep(backlog, call)) {
		backlog->deep_count = 0;
		return false;
	}
	if (backlog->deep_count++ == 0)
		backlog->first_deep = *call;
	if (backlog->deep_count < BACKLOG_DEPTH ||
	    arrival_of(call) - arrival_of(first) < BACKLOG_ONSET)
		return false;
	backlog->deep_count = 0;
	return call->wait >= first->wait;
}
