/* From the speech socket to the owner. */
#include <sys/param.h>

#include "private.h"

enum {
	DTMF_EVENT_SIZE = 4,
	DTMF_LAST_KEY = 15,
	FLUSH_MAX = 1024, /* more than a socket holds; a flood must not keep us there */
};

static const struct codec *codec_in(const struct description *description, uint8_t type)
{
	for (size_t i = 0; i < description->format_count; i++) {
		if (description->formats[i].codec.payload_type == type)
			return &description->formats[i].codec;
	}
	return description->dtmf.name[0] && description->dtmf.payload_type == type
	               ? &description->dtmf
	               : NULL;
}

/* The numbers are ours (RFC 3264 5.1), but some senders use their own. */
static const struct codec *codec_of(const struct terminal *terminal, uint8_t type)
{
	const struct codec *codec = codec_in(&terminal->ours, type);

	return codec ? codec : codec_in(&terminal->theirs, type);
}

/* RFC 4733 2.5.1: a key is reported again and again, until after it is let go. */
static void take_key(struct terminal *terminal, const struct speech_packet *packet)
{
	struct receiver *receiver = &terminal->receiver;

	if (packet->header.payload_length < DTMF_EVENT_SIZE || packet->payload[0] > DTMF_LAST_KEY ||
	    (receiver->has_key && receiver->key_timestamp == packet->header.timestamp))
		return;
	receiver->has_key = true;
	receiver->key_timestamp = packet->header.timestamp;
	if (terminal->events->dtmf)
		terminal->events->dtmf(terminal->owner, packet->payload[0]);
}

static void take_ordered(void *owner, const struct speech_packet *packet)
{
	struct terminal *terminal = owner;

	if (!codec_is_voice(packet->codec))
		take_key(terminal, packet);
	else if (terminal->events->ordered)
		terminal->events->ordered(terminal->owner, packet);
}

static void take_sound(void *owner, const int16_t *samples, size_t count)
{
	struct terminal *terminal = owner;

	terminal->events->sound(terminal->owner, samples, count);
}

static void follow_jitter(struct receiver *receiver, uint64_t now)
{
	uint64_t deadline = jitter_deadline(receiver->jitter);

	if (deadline)
		timer_start(&receiver->timer, deadline - MIN(deadline, now));
	else
		timer_stop(&receiver->timer);
}

static void expire(void *owner)
{
	struct receiver *receiver = owner;
	uint64_t now = loop_now();

	jitter_expire(receiver->jitter, now);
	follow_jitter(receiver, now);
}

int receiver_init(struct terminal *terminal, struct loop *loop)
{
	const struct terminal_events *events = terminal->events;
	struct jitter_sinks sinks = { take_ordered, events->sound ? take_sound : NULL, terminal };

	timer_init(&terminal->receiver.timer, loop, expire, &terminal->receiver);
	return events->sound || events->ordered || events->dtmf
	               ? jitter_new(&terminal->receiver.jitter, &sinks)
	               : 0;
}

void terminal_set_decoding(struct terminal *terminal, bool decoding)
{
	if (terminal->receiver.jitter)
		jitter_set_decoding(terminal->receiver.jitter, decoding);
}

static bool is_to_be_played(struct terminal *terminal, uint32_t ssrc, uint64_t now)
{
	if (!terminal->floor_controlled)
		return true;

	bool played = floor_client_rtp(terminal->floor, ssrc, now);
	control_follow(terminal);
	return played;
}

static void take(struct terminal *terminal, const struct speech_packet *packet)
{
	struct receiver *receiver = &terminal->receiver;
	uint64_t now = loop_now();

	if (codec_is_voice(packet->codec)) {
		if (!is_to_be_played(terminal, packet->header.ssrc, now))
			return;
		terminal->counts.received++;
		if (terminal->sender.encoder && codec_same(packet->codec, &terminal->format.codec))
			encoder_heed(terminal->sender.encoder, packet->payload,
			             packet->header.payload_length);
		if (terminal->events->received)
			terminal->events->received(terminal->owner, packet);
	}
	if (receiver->jitter) {
		jitter_put(receiver->jitter, packet, now);
		follow_jitter(receiver, now);
	}
}

static bool open_packet(struct terminal *terminal, struct speech_packet *out, uint8_t *datagram,
                        size_t length)
{
	if ((terminal->cipher && cipher_unprotect_rtp(terminal->cipher, datagram, &length) != 0) ||
	    rtp_read(&out->header, datagram, length, false) != 0)
		return false;
	out->codec = codec_of(terminal, out->header.payload_type);
	out->payload = datagram + out->header.length;
	return out->codec && out->header.payload_length <= SPEECH_PAYLOAD_MAX;
}

bool receiver_read(struct terminal *terminal)
{
	_Alignas(uint32_t) uint8_t datagram[DATAGRAM_MAX];
	struct socket *socket = &terminal->sockets[CHANNEL_SPEECH];
	struct speech_packet packet;
	struct address source;
	ssize_t length = terminal_read(terminal, CHANNEL_SPEECH, datagram, &source);

	if (length <= 0 || !terminal_carries_speech(terminal))
		return length >= 0;
	if (!open_packet(terminal, &packet, datagram, (size_t)length)) {
		terminal->counts.rejected++;
		return true;
	}
	if (socket->learning)
		terminal_set_far_end(terminal, &source);
	if (packet.header.payload_length > 0 && (terminal->ours.direction & SDP_RECVONLY))
		take(terminal, &packet);
	return true;
}

/* The end of a call comes by another way than its last speech, and may be read first. */
void receiver_flush(struct terminal *terminal)
{
	struct receiver *receiver = &terminal->receiver;

	for (int i = 0; i < FLUSH_MAX && terminal_carries_speech(terminal); i++) {
		if (!receiver_read(terminal))
			break;
	}
	if (receiver->jitter)
		jitter_flush(receiver->jitter);
	timer_stop(&receiver->timer);
}
