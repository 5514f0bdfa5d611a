#include "replay.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "gist.h"
#include "hub.h"
#include "mcptt/base/macros.h"
#include "mcptt/wire/floor_message.h"
#include "recording.h"

/* Times are in milliseconds. */
enum {
	SPEED = 2, /* times real time */
	TICK = 10,
	STRIDE_MAX = 4 * TICK, /* a worker that was held up does not make up for it with a burst */
	PLAY_OUT = 1000,       /* lets a client play the last speech before its call ends */
	LEAD = 2 * TICK * SPEED, /* lets Floor Taken, which goes to another port, be read first */
};

TAILQ_HEAD(audience, party);

struct replay {
	struct hub *hub;
	uint32_t buffer_time;
	uint64_t open_until; /* those who join later hear the call live */
	struct recording recording;

	struct recipient recipient;
	struct floor_participant *listener;
	bool begun; /* there has been speech, and `listener` has joined */
	/* The Floor Taken that goes before the first record. */
	uint8_t opening[FLOOR_SEND_MAX];
	size_t opening_length;

	struct audience waiting;
	struct audience playing; /* those who started together are neighbours */
	struct timer timer;
	uint64_t last_tick;
	uint64_t played_out;

	loop_callback *inactive;
	void *owner;
	bool inactive_deferred;
	bool draining;
	bool all_have_joined;
	struct command free;
};

static void announce(struct party *party, const uint8_t *bytes, size_t length)
{
	uint8_t copy[FLOOR_SEND_MAX];

	memcpy(copy, bytes, length);
	if (party->has_floor_ssrc)
		floor_set_ssrc(copy, party->floor_ssrc);
	party_tell(party, &(struct datagram){ .bytes = copy, .length = length });
}

/* Gives their next record, which is the same, to the neighbours from `first` up to `end`. */
static void play(const struct replay *replay, struct party *first, const struct party *end)
{
	const struct record *record = recording_get(&replay->recording, first->playback.next);
	const struct datagram *datagram = &record->datagram;
	struct speech speech = { .packet = datagram,
		                 .header = record->header,
		                 .codec = &record->codec,
		                 .srtp = record->srtp };

	for (struct party *party = first; party != end; party = TAILQ_NEXT(party, playback.link)) {
		party->playback.next++;
		if (!record->is_speech)
			announce(party, datagram->bytes, datagram->length);
		else if (is_set(&party->to[STREAM_RTP]) &&
		         !address_equal(&party->sources[STREAM_RTP].address, &datagram->source))
			speech_send(party, &speech);
	}
}

static void play_one(const struct replay *replay, struct party *party)
{
	play(replay, party, TAILQ_NEXT(party, playback.link));
}

static bool is_floor_taken(const struct datagram *message)
{
	struct gist gist;

	return gist_read(&gist, message) && gist_is(&gist, MCPT_FLOOR_TAKEN);
}

static void set_opening(struct replay *replay, const struct datagram *taken)
{
	memcpy(replay->opening, taken->bytes, taken->length);
	replay->opening_length = taken->length;
}

/* Whoever has yet to hear the oldest record gets it ahead of time, rather than a gap. */
static void drop_oldest(struct replay *replay)
{
	uint64_t oldest = replay->recording.first;
	const struct record *record = recording_get(&replay->recording, oldest);
	struct party *party;

	TAILQ_FOREACH (party, &replay->waiting, playback.link)
		play_one(replay, party);
	TAILQ_FOREACH (party, &replay->playing, playback.link)
		if (party->playback.next == oldest)
			play_one(replay, party);
	if (!record->is_speech && is_floor_taken(&record->datagram))
		set_opening(replay, &record->datagram);
	recording_drop_first(&replay->recording);
}

static void keep(struct replay *replay, const struct record *record)
{
	while (!recording_has_room(&replay->recording, record->datagram.length))
		drop_oldest(replay);
	recording_add(&replay->recording, record);
}

static void record_announcement(struct recipient *recipient, const struct datagram *message)
{
	struct replay *replay = CONTAINER_OF(recipient, struct replay, recipient);

	if (is_floor_taken(message))
		replay->inactive_deferred = false;
	if (replay->opening_length == 0)
		set_opening(replay, message);
	else
		keep(replay, &(struct record){ .time = loop_now(), .datagram = *message });
}

static bool has_audience(const struct replay *replay)
{
	return !TAILQ_EMPTY(&replay->waiting) || !TAILQ_EMPTY(&replay->playing);
}

void replay_enrol(struct replay *replay, struct party *party, uint64_t now)
{
	if (!replay->begun || now >= replay->open_until || party->superior ||
	    !is_set(&party->route.to[STREAM_RTP]))
		return;
	if (!has_audience(replay)) {
		replay->last_tick = now;
		timer_start(&replay->timer, TICK);
	}
	party->playback =
		(struct playback){ .state = PLAYBACK_WAITING, .next = replay->recording.first };
	TAILQ_INSERT_TAIL(&replay->waiting, party, playback.link);
}

void replay_greet(struct replay *replay, struct party *party)
{
	if (party->playback.state == PLAYBACK_WAITING)
		announce(party, replay->opening, replay->opening_length);
}

void replay_dismiss(struct replay *replay, struct party *party)
{
	if (party->playback.state == PLAYBACK_WAITING)
		TAILQ_REMOVE(&replay->waiting, party, playback.link);
	else if (party->playback.state == PLAYBACK_PLAYING)
		TAILQ_REMOVE(&replay->playing, party, playback.link);
	party->playback.state = PLAYBACK_LIVE;
}

/* Joining only now brings a Floor Taken with the SSRC that the speech really has. */
static void begin(struct replay *replay, uint64_t now)
{
	static const struct floor_member listener;
	struct party *party;

	replay->begun = true;
	replay->open_until = now + replay->buffer_time;
	floor_join(replay->hub->floor, replay->listener, &listener, now);
	TAILQ_FOREACH (party, &replay->hub->parties, link) {
		if (party->participant && !floor_is_holder(party->participant) &&
		    !is_set(&party->to[STREAM_RTP])) {
			replay_enrol(replay, party, now);
			replay_greet(replay, party);
		}
	}
}

void replay_record(struct replay *replay, const struct speech *speech, uint64_t now)
{
	if (!replay->begun)
		begin(replay, now);
	keep(replay, &(struct record){ .time = now,
	                               .datagram = *speech->packet,
	                               .is_speech = true,
	                               .srtp = speech->srtp,
	                               .header = speech->header,
	                               .codec = *speech->codec });
}

/* Answers to its own requests pass. Once it may talk, it must hear what the others hear. */
bool replay_withholds(struct replay *replay, struct party *party, const struct datagram *message)
{
	struct gist gist;

	if (party->playback.state == PLAYBACK_LIVE || !gist_read(&gist, message))
		return false;
	if (gist_is(&gist, MCPT_FLOOR_GRANTED))
		replay_dismiss(replay, party);
	return gist_is_announcement(&gist);
}

bool replay_defers_inactive(struct replay *replay)
{
	replay->inactive_deferred = replay->begun;
	return replay->inactive_deferred;
}

bool replay_drain(struct replay *replay, bool more_may_join)
{
	if (!replay->begun)
		return false;
	replay->draining = true;
	replay->all_have_joined = !more_may_join;
	if (!has_audience(replay))
		timer_start(&replay->timer, 0);
	return true;
}

/* Speech waits for the Floor Taken before it, but not long: that may never get through. */
static bool may_start(const struct replay *replay, struct party *party, uint64_t now)
{
	struct playback *playback = &party->playback;

	if (!is_set(&party->to[STREAM_RTP]))
		return false;
	if (playback->latest_start == 0)
		playback->latest_start = MIN(now + replay->hub->early_wait, replay->open_until);
	return !party_is_out_of_reach(party) || now >= playback->latest_start;
}

static void start_playing(struct replay *replay, struct party *party)
{
	struct playback *playback = &party->playback;

	TAILQ_REMOVE(&replay->waiting, party, playback.link);
	TAILQ_INSERT_TAIL(&replay->playing, party, playback.link);
	playback->state = PLAYBACK_PLAYING;
	playback->clock = recording_get(&replay->recording, playback->next)->time - LEAD;
}

/* No speech can reach it, but it must learn how the floor stands. */
static void give_up_on(struct replay *replay, struct party *party)
{
	while (party->playback.next < replay->recording.end)
		play_one(replay, party);
	replay_dismiss(replay, party);
}

static void review_waiting(struct replay *replay, uint64_t now)
{
	struct party *next = TAILQ_FIRST(&replay->waiting);

	while (next) {
		struct party *party = next;

		next = TAILQ_NEXT(party, playback.link);
		if (may_start(replay, party, now))
			start_playing(replay, party);
		else if (now >= replay->open_until)
			give_up_on(replay, party);
	}
}

static bool in_step(const struct party *a, const struct party *b)
{
	return a->playback.next == b->playback.next && a->playback.clock == b->playback.clock;
}

/* Moves on `first` and the neighbours that are in step with it. Returns the party after them. */
static struct party *advance(struct replay *replay, struct party *first, uint64_t stride)
{
	uint64_t clock = first->playback.clock + stride;
	const struct record *record;
	struct party *end = first;

	while (end && in_step(end, first))
		end = TAILQ_NEXT(end, playback.link);
	while ((record = recording_get(&replay->recording, first->playback.next)) &&
	       record->time <= clock)
		play(replay, first, end);
	while (first != end) {
		struct party *party = first;

		first = TAILQ_NEXT(party, playback.link);
		party->playback.clock = clock;
		if (!record)
			replay_dismiss(replay, party); /* it has caught up */
	}
	return end;
}

static void free_stopped(struct command *command)
{
	replay_free(CONTAINER_OF(command, struct replay, free));
}

void replay_stop(struct replay *replay)
{
	timer_stop(&replay->timer);
	floor_leave(replay->listener, loop_now());
	replay->hub->replay = NULL;
	worker_reply_at_leisure(replay->hub->worker, &replay->free, free_stopped);
}

static void finish(struct replay *replay)
{
	if (replay->inactive_deferred || replay->draining)
		replay->inactive(replay->owner);
	replay_stop(replay);
}

static void tick(void *owner)
{
	struct replay *replay = owner;
	uint64_t now = loop_now();
	uint64_t stride = SPEED * MIN(now - replay->last_tick, STRIDE_MAX);

	replay->last_tick = now;
	if (has_audience(replay))
		replay->played_out = now + PLAY_OUT;
	for (struct party *party = TAILQ_FIRST(&replay->playing); party;)
		party = advance(replay, party, stride);
	review_waiting(replay, now);
	if (has_audience(replay))
		timer_start(&replay->timer, TICK);
	else if (now < replay->open_until && !replay->all_have_joined)
		timer_start(&replay->timer, replay->open_until - now);
	else if (now < replay->played_out && replay->draining)
		timer_start(&replay->timer, replay->played_out - now);
	else
		finish(replay);
}

void replay_start(struct replay *replay, struct hub *hub)
{
	hub->replay = replay;
	replay->hub = hub;
	replay->open_until = loop_now() + replay->buffer_time;
	timer_init(&replay->timer, hub->worker->loop, tick, replay);
	timer_start(&replay->timer, replay->buffer_time);
}

int replay_new(struct replay **out, uint32_t buffer_time, loop_callback *inactive, void *owner)
{
	struct replay *replay = calloc(1, sizeof(*replay));

	if (!replay)
		return -ENOMEM;
	replay->buffer_time = buffer_time;
	replay->recipient.take = record_announcement;
	replay->inactive = inactive;
	replay->owner = owner;
	TAILQ_INIT(&replay->waiting);
	TAILQ_INIT(&replay->playing);

	int err = recording_init(&replay->recording, buffer_time);
	if (!err)
		err = floor_participant_new(&replay->listener, &replay->recipient);
	if (err) {
		replay_free(replay);
		return err;
	}
	*out = replay;
	return 0;
}

void replay_free(struct replay *replay)
{
	if (!replay)
		return;
	floor_participant_free(replay->listener);
	recording_release(&replay->recording);
	free(replay);
}
