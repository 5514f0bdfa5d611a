/* The control channel: the floor participant, and call control for the owner. */
#include <sys/param.h>

#include "private.h"

void terminal_send_control(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
	terminal_send(terminal, CHANNEL_CONTROL, bytes, length);
}

static void send_floor_message(void *owner, const uint8_t *bytes, size_t length)
{
	terminal_send_control(owner, bytes, length);
}

static void take_notice(void *owner, const struct floor_notice *notice)
{
	struct terminal *terminal = owner;

	if (notice->type == FLOOR_NOTICE_DENIED || notice->type == FLOOR_NOTICE_FAILED ||
	    notice->type == FLOOR_NOTICE_REVOKED)
		sender_drop(&terminal->sender);
	report_floor(terminal, notice);
}

void control_follow(struct terminal *terminal)
{
	uint64_t deadline = floor_client_deadline(terminal->floor);
	uint64_t now = loop_now();

	if (deadline == FLOOR_NEVER)
		timer_stop(&terminal->floor_timer);
	else
		timer_start(&terminal->floor_timer, deadline - MIN(deadline, now));
	sender_wake(terminal);
}

static void expire(void *owner)
{
	struct terminal *terminal = owner;

	floor_client_expire(terminal->floor, loop_now());
	control_follow(terminal);
}

int control_init(struct terminal *terminal, struct loop *loop)
{
	static const struct floor_client_actions actions = { send_floor_message, take_notice };

	timer_init(&terminal->floor_timer, loop, expire, terminal);
	return floor_client_new(&terminal->floor, &terminal->settings.floor, &actions, terminal);
}

void control_read(struct terminal *terminal)
{
	uint8_t datagram[DATAGRAM_MAX];
	struct address source;
	ssize_t length = terminal_read(terminal, CHANNEL_CONTROL, datagram, &source);
	struct floor_message message;

	if (length <= 0)
		return;
	for (struct floor_reader reader = { datagram, (size_t)length }; reader.left > 0;) {
		if (floor_read_message(&reader, &message) == 0 &&
		    message.header.protocol == FLOOR_MCPC)
			report_call_control(terminal, &message);
	}
	if (terminal->call == CALL_EXPECTED || terminal->floor_controlled) {
		floor_client_receive(terminal->floor, datagram, (size_t)length, loop_now());
		control_follow(terminal);
	}
}

void terminal_ask_position(struct terminal *terminal)
{
	floor_client_ask_position(terminal->floor, loop_now());
	control_follow(terminal);
}

/* TS 24.380 14.4. In an offer, mc_granted and mc_implicit_request are about the offerer. */
struct floor_client_terms terminal_floor_terms(const struct description *ours,
                                               const struct description *theirs, bool we_offered)
{
	const struct control_fmtp *fmtp = &theirs->fmtp;
	bool implicit = we_offered && ours->fmtp.implicit_request && fmtp->implicit_request;

	return (struct floor_client_terms){
		.priority = MIN(ours->fmtp.priority, fmtp->priority),
		.queueing = ours->fmtp.queueing && fmtp->queueing,
		.implicit_request = implicit,
		.granted = implicit && fmtp->granted,
		.has_audio_ssrc = we_offered && fmtp->has_ssrc,
		.audio_ssrc = fmtp->ssrc,
		.has_floor_ssrc = fmtp->has_floor_ssrc,
		.floor_ssrc = fmtp->floor_ssrc,
	};
}
