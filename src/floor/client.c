#include "mcptt/floor/client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "client_notice.h"
#include "client_state.h"

const struct floor_client_timers floor_client_default_timers = {
	.t100 = 1000,
	.c100 = 3,
	.t101 = 1000,
	.c101 = 5, /* outlasts the 3 s of grace that a pre-empted talker has */
	.t103 = 4000,
	.t104 = 1000,
	.c104 = 3,
	.t132 = 2000,

	.t201 = 40,
	.c201 = 3,
	.t203 = 4000,
	.t204 = 80,
	.c204 = 3,
	.t205 = 80,
	.c205 = 4,
	.t206 = 27000,
	.t207 = 3000,
	.t230 = 600000,
	.t233 = 3000,
};

void client_timer_start(struct floor_client *client, enum client_event timer)
{
	const struct floor_client_timers *set = &client->timers;
	const uint32_t durations[C_TIMER_COUNT] = {
		[T100] = set->t100, [T101] = set->t101, [T103] = set->t103, [T104] = set->t104,
		[T132] = set->t132, [T201] = set->t201, [T203] = set->t203, [T204] = set->t204,
		[T205] = set->t205, [T206] = set->t206, [T207] = set->t207, [T230] = set->t230,
		[T233] = set->t233,
	};

	client->call.due[timer] = durations[timer] ? client->now + durations[timer] : FLOOR_NEVER;
}

void client_timer_stop(struct floor_client *client, enum client_event timer)
{
	client->call.due[timer] = FLOOR_NEVER;
}

bool client_timer_running(const struct floor_client *client, enum client_event timer)
{
	return client->call.due[timer] != FLOOR_NEVER;
}

void client_repeats_start(struct floor_client *client, enum client_event timer)
{
	client->call.sends[timer] = 1;
	client_timer_start(client, timer);
}

bool client_repeats_again(struct floor_client *client, enum client_event timer, uint32_t limit)
{
	if (client->call.sends[timer] >= limit)
		return false;
	client->call.sends[timer]++;
	client_timer_start(client, timer);
	return true;
}

static enum client_event first_timer(const struct floor_client *client)
{
	enum client_event first = 0;

	for (enum client_event timer = 1; timer < C_TIMER_COUNT; timer++)
		if (client->call.due[timer] < client->call.due[first])
			first = timer;
	return first;
}

void client_keep_press(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client->press_waits = true;
}

void client_forget_press(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client->press_waits = false;
}

static void run(struct floor_client *client, enum client_event event, const struct heard *heard)
{
	client_procedure *procedure = client->machine->procedures[client->call.state][event];

	if (procedure)
		procedure(client, heard);
}

/* If the state is still not one for it, the press is kept again. */
static void retry_press(struct floor_client *client)
{
	if (!client->press_waits)
		return;
	client->press_waits = false;
	run(client, C_PRESS, NULL);
}

void client_handle(struct floor_client *client, enum client_event event, const struct heard *heard)
{
	run(client, event, heard);
	retry_press(client);
}

static void handle_at(struct floor_client *client, enum client_event event, uint64_t now)
{
	client->now = now;
	client_handle(client, event, NULL);
}

static void forget_call(struct floor_client *client)
{
	client->call = (struct client_call){ .audio_ssrc = client->ssrc };
	for (enum client_event timer = 0; timer < C_TIMER_COUNT; timer++)
		client_timer_stop(client, timer);
}

int floor_client_new(struct floor_client **out, const struct floor_client_settings *settings,
                     const struct floor_client_actions *actions, void *owner)
{
	const char *id = settings->id ? settings->id : "";

	if (strlen(id) > URI_MAX || (settings->off_network && !id[0]))
		return -EINVAL;

	struct floor_client *client = calloc(1, sizeof(*client));

	if (!client)
		return -ENOMEM;
	client->machine = settings->off_network ? &client_off_network : &client_on_network;
	client->actions = *actions;
	client->owner = owner;
	client->timers = settings->timers ? *settings->timers : floor_client_default_timers;
	client->ssrc = settings->ssrc;
	client->confirm_queued_grant = settings->confirm_queued_grant;
	memcpy(client->id, id, strlen(id) + 1);
	forget_call(client);
	*out = client;
	return 0;
}

void floor_client_free(struct floor_client *client)
{
	free(client);
}

/* When calls merge, a talker loses the floor, and a request that was waiting is made again. */
void floor_client_start(struct floor_client *client, const struct floor_client_terms *terms,
                        uint64_t now)
{
	enum client_state before = client->call.state;

	forget_call(client);
	if (before == C_PERMISSION)
		client_tell(client, (struct floor_notice){ .type = FLOOR_NOTICE_REVOKED,
		                                           .cause = MCPT_REVOKE_PRE_EMPTED });
	client->press_waits |= before == C_PENDING_REQUEST || before == C_QUEUED;
	client->now = now;
	client->call.terms = *terms;
	client->machine->start(client);
	client->early_length = 0;
	retry_press(client);
}

void floor_client_update(struct floor_client *client, const struct floor_client_terms *terms,
                         uint64_t now)
{
	if (terms->merged) {
		floor_client_start(client, terms, now);
		return;
	}
	client->call.terms = *terms;
	client->call.ends_call &= terms->broadcast;
	if (terms->implicit_request)
		handle_at(client, C_IMPLICIT_REQUEST, now);
}

/* 6.2.4.7, 6.2.4.8 and 7.2.3.9. With nothing to give back, the two steps of a release are one. */
void floor_client_stop(struct floor_client *client)
{
	forget_call(client);
	client->press_waits = false;
	client->early_length = 0;
}

void floor_client_press(struct floor_client *client, uint64_t now)
{
	handle_at(client, C_PRESS, now);
}

void floor_client_release(struct floor_client *client, uint64_t now)
{
	handle_at(client, C_LET_GO, now);
}

void floor_client_ask_position(struct floor_client *client, uint64_t now)
{
	handle_at(client, C_ASK_POSITION, now);
}

/* 6.2.4.2.2. Messages can be joined into one datagram. When that is full, the older ones go. */
static void keep_early(struct floor_client *client, const uint8_t *bytes, size_t length)
{
	if (length > sizeof(client->early))
		return;
	if (length > sizeof(client->early) - client->early_length)
		client->early_length = 0;
	memcpy(client->early + client->early_length, bytes, length);
	client->early_length += length;
}

static void act_on(struct floor_client *client, const struct floor_message *message)
{
	const struct heard heard = heard_read(message);

	client_handle(client, client->machine->classify(client, &heard), &heard);
}

bool floor_client_receive(struct floor_client *client, const uint8_t *bytes, size_t length,
                          uint64_t now)
{
	struct floor_reader datagram = { bytes, length };
	bool understood = false;

	client->now = now;
	while (datagram.left > 0) {
		const uint8_t *start = datagram.next;
		struct floor_message message;

		if (floor_read_message(&datagram, &message) != 0 ||
		    message.header.protocol != FLOOR_MCPT)
			continue;
		understood = true;
		if (client->call.state == C_START_STOP)
			keep_early(client, start, (size_t)(datagram.next - start));
		else
			act_on(client, &message);
	}
	return understood;
}

void client_replay(struct floor_client *client)
{
	floor_client_receive(client, client->early, client->early_length, client->now);
}

bool floor_client_rtp(struct floor_client *client, uint32_t ssrc, uint64_t now)
{
	client->now = now;
	return client->call.state != C_START_STOP && client->machine->rtp(client, ssrc);
}

bool floor_client_may_talk(const struct floor_client *client)
{
	return client->call.state == C_PERMISSION;
}

uint32_t floor_client_audio_ssrc(const struct floor_client *client)
{
	return client->call.audio_ssrc;
}

uint64_t floor_client_deadline(const struct floor_client *client)
{
	return client->call.due[first_timer(client)];
}

/* A timer that restarts counts from `now`, so a late call does not send a burst of repeats. */
void floor_client_expire(struct floor_client *client, uint64_t now)
{
	while (floor_client_deadline(client) <= now) {
		enum client_event timer = first_timer(client);

		client_timer_stop(client, timer);
		handle_at(client, timer, now);
	}
}
