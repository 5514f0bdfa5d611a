/* Talk bursts: what is said waits for the floor, and then leaves at the pace of real time. */
#include <errno.h>
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "mcptt/base/random.h"
#include "private.h"

/* In samples. */
enum {
	CATCH_UP_MAX = 200 * SPEECH_SAMPLES_PER_MS, /* of a delay of our own, made up at once */
	SPURT_GAP = 100 * SPEECH_SAMPLES_PER_MS,    /* a longer wait for speech was a pause */
};

struct payload {
	STAILQ_ENTRY(payload) link;
	size_t samples;
	size_t length;
	uint8_t bytes[];
};

static uint64_t sample_clock(void)
{
	return loop_now() * SPEECH_SAMPLES_PER_MS;
}

static int queue_payload(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
	size_t samples = speech_payload_samples(&terminal->format.codec, bytes, length);

	if (samples == 0)
		return -EBADMSG;

	struct payload *payload = malloc(sizeof(*payload) + length);
	if (!payload)
		return -ENOMEM;
	payload->samples = samples;
	payload->length = length;
	memcpy(payload->bytes, bytes, length);
	STAILQ_INSERT_TAIL(&terminal->sender.payloads, payload, link);
	terminal->sender.payload_samples += samples;
	return 0;
}

static struct payload *take_payload(struct sender *sender)
{
	struct payload *payload = STAILQ_FIRST(&sender->payloads);

	if (payload) {
		STAILQ_REMOVE_HEAD(&sender->payloads, link);
		sender->payload_samples -= payload->samples;
	}
	return payload;
}

/* Without memory it is as a packet lost. */
static void take_coded(void *owner, const uint8_t *bytes, size_t length)
{
	queue_payload(owner, bytes, length);
}

/* False if no sound was waiting. */
static bool code_frame(struct terminal *terminal)
{
	struct sender *sender = &terminal->sender;
	int16_t samples[SPEECH_FRAME];
	int size = evbuffer_remove(sender->sound, samples, sizeof(samples));

	if (size > 0 && (sender->encoder || encoder_new(&sender->encoder, &terminal->format,
	                                                take_coded, terminal) == 0))
		encoder_write(sender->encoder, samples, (size_t)size / sizeof(*samples));
	return size > 0;
}

static void flush_encoder(const struct sender *sender)
{
	if (sender->encoder)
		encoder_flush(sender->encoder);
}

static void code_next(struct terminal *terminal)
{
	struct sender *sender = &terminal->sender;

	while (STAILQ_EMPTY(&sender->payloads) && code_frame(terminal))
		continue;
	if (STAILQ_EMPTY(&sender->payloads) && sender->burst == BURST_FINISHING)
		flush_encoder(sender);
}

static void transmit(struct terminal *terminal, const struct speech_packet *packet)
{
	_Alignas(uint32_t) uint8_t datagram[RTP_HEADER_SIZE + SPEECH_PAYLOAD_MAX + CIPHER_ROOM];
	size_t length = RTP_HEADER_SIZE + packet->header.payload_length;

	if (!(terminal->ours.direction & SDP_SENDONLY) ||
	    !(terminal->theirs.direction & SDP_RECVONLY))
		return;
	rtp_write(datagram, &packet->header);
	memcpy(datagram + RTP_HEADER_SIZE, packet->payload, packet->header.payload_length);
	if (terminal->cipher &&
	    cipher_protect_rtp(terminal->cipher, datagram, &length, sizeof(datagram)) != 0)
		return;
	terminal_send(terminal, CHANNEL_SPEECH, datagram, length);
	terminal->counts.sent++;
	if (terminal->events->sent)
		terminal->events->sent(terminal->owner, packet);
}

static uint32_t ticks(const struct terminal *terminal, uint64_t samples)
{
	return (uint32_t)(samples * terminal->format.codec.clock_rate / SPEECH_RATE);
}

/*
 * Speech that came late puts off all that follows, which so gets a margin against the same again.
 * Over a pause the timestamp runs on (RFC 3551 4.1).
 */
static void keep_time(struct terminal *terminal, uint64_t now)
{
	struct sender *sender = &terminal->sender;
	uint64_t late = now - sender->due;

	sender->new_spurt |= sender->starved && late > SPURT_GAP;
	if (sender->new_spurt)
		sender->timestamp += ticks(terminal, late - late % SPEECH_FRAME);
	if (sender->new_spurt || sender->starved)
		sender->due = now;
	else if (late > CATCH_UP_MAX)
		sender->due = now - CATCH_UP_MAX;
}

static void send_payload(struct terminal *terminal, const struct payload *payload, uint64_t now)
{
	struct sender *sender = &terminal->sender;

	keep_time(terminal, now);

	struct speech_packet packet = {
		.header = { .payload_type = terminal->format.codec.payload_type,
		            .marker = sender->new_spurt,
		            .sequence = sender->sequence++,
		            .timestamp = sender->timestamp,
		            .ssrc = terminal->floor_controlled && !terminal->settings.keeps_ssrc
		                            ? floor_client_audio_ssrc(terminal->floor)
		                            : terminal->settings.floor.ssrc,
		            .length = RTP_HEADER_SIZE,
		            .payload_length = payload->length },
		.codec = &terminal->format.codec,
		.payload = payload->bytes,
	};
	sender->timestamp += ticks(terminal, payload->samples);
	sender->due += payload->samples;
	sender->new_spurt = sender->starved = false;
	transmit(terminal, &packet);
}

static bool may_talk(const struct terminal *terminal)
{
	return terminal->sender.burst != BURST_NONE && terminal_carries_speech(terminal) &&
	       (!terminal->floor_controlled || floor_client_may_talk(terminal->floor));
}

/* The floor goes back when the last packet has had its time, and so cannot overtake it. */
static void send_what_is_due(void *owner)
{
	struct terminal *terminal = owner;
	struct sender *sender = &terminal->sender;
	uint64_t now = sample_clock();

	while (may_talk(terminal) && sender->due <= now) {
		code_next(terminal);

		struct payload *payload = take_payload(sender);
		if (!payload) {
			sender->starved = true;
			if (sender->burst == BURST_FINISHING) {
				terminal_release(terminal);
				report_said(terminal);
			}
			return;
		}
		send_payload(terminal, payload, now);
		free(payload);
	}
	if (may_talk(terminal))
		timer_start(&sender->timer, howmany(sender->due - now, SPEECH_SAMPLES_PER_MS));
}

void sender_wake(struct terminal *terminal)
{
	if (may_talk(terminal) && !timer_running(&terminal->sender.timer))
		timer_start(&terminal->sender.timer, 0);
}

int sender_init(struct terminal *terminal, struct loop *loop)
{
	struct sender *sender = &terminal->sender;

	STAILQ_INIT(&sender->payloads);
	timer_init(&sender->timer, loop, send_what_is_due, terminal);
	/* Far from wrapping, which an SRTP receiver must not miss (RFC 3711 3.3.1). */
	sender->sequence = (uint16_t)(random_u32() % (UINT16_MAX / 4));
	sender->timestamp = random_u32();
	sender->sound = evbuffer_new();
	return sender->sound ? 0 : -ENOMEM;
}

void sender_change_format(struct sender *sender)
{
	while (!STAILQ_EMPTY(&sender->payloads))
		free(take_payload(sender));
	encoder_free(sender->encoder);
	sender->encoder = NULL;
}

void sender_drop(struct sender *sender)
{
	flush_encoder(sender); /* or its remains would begin the next burst */
	while (!STAILQ_EMPTY(&sender->payloads))
		free(take_payload(sender));
	evbuffer_drain(sender->sound, evbuffer_get_length(sender->sound));
	timer_stop(&sender->timer);
	sender->burst = BURST_NONE;
}

void sender_free(struct sender *sender)
{
	timer_stop(&sender->timer);
	sender_change_format(sender);
	if (sender->sound)
		evbuffer_free(sender->sound);
}

void terminal_press(struct terminal *terminal)
{
	terminal->sender.new_spurt |= terminal->sender.burst == BURST_NONE;
	terminal->sender.burst = BURST_OPEN;
	if (terminal->call != CALL_STARTED || terminal->floor_controlled)
		floor_client_press(terminal->floor, loop_now());
	control_follow(terminal);
}

int terminal_say(struct terminal *terminal, const int16_t *samples, size_t count)
{
	if (terminal->sender.burst != BURST_OPEN)
		return -EPERM;
	if (evbuffer_add(terminal->sender.sound, samples, count * sizeof(*samples)) != 0)
		return -ENOMEM;
	sender_wake(terminal);
	return 0;
}

int terminal_say_coded(struct terminal *terminal, const uint8_t *payload, size_t length)
{
	if (terminal->sender.burst != BURST_OPEN)
		return -EPERM;
	if (!terminal->connected)
		return -ENOTCONN;
	while (code_frame(terminal)) /* what was said before goes first */
		continue;
	flush_encoder(&terminal->sender);
	sender_wake(terminal);
	return queue_payload(terminal, payload, length);
}

void terminal_finish(struct terminal *terminal)
{
	if (terminal->sender.burst != BURST_OPEN)
		return;
	terminal->sender.burst = BURST_FINISHING;
	if (may_talk(terminal) || terminal_backlog(terminal) > 0) {
		sender_wake(terminal);
	} else { /* nothing to wait for the floor for */
		terminal_release(terminal);
		report_said(terminal);
	}
}

void terminal_release(struct terminal *terminal)
{
	sender_drop(&terminal->sender);
	floor_client_release(terminal->floor, loop_now());
	control_follow(terminal);
}

unsigned terminal_backlog(const struct terminal *terminal)
{
	const struct sender *sender = &terminal->sender;
	size_t samples =
		sender->payload_samples + evbuffer_get_length(sender->sound) / sizeof(int16_t);

	return (unsigned)howmany(samples, SPEECH_SAMPLES_PER_MS);
}
