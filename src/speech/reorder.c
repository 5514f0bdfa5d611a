#include "reorder.h"

#include <stdlib.h>
#include <string.h>

enum {
	HELD_MAX = 64,
	/* Further from the expected number than this, the source has begun anew (RFC 3550 A.1). */
	MISORDER_MAX = 100,
	DROPOUT_MAX = 3000,
};

struct held_packet {
	struct held_packet *next;
	uint64_t deadline;
	struct rtp_header header;
	struct codec codec;
	uint8_t payload[];
};

static int distance(uint16_t from, uint16_t to)
{
	return (int16_t)(uint16_t)(to - from);
}

void reorder_init(struct reorder *reorder, reorder_sink *sink, void *owner)
{
	*reorder = (struct reorder){ .sink = sink, .owner = owner };
}

static void pass(struct reorder *reorder, const struct speech_packet *packet)
{
	int missing = reorder->in_step ? distance(reorder->next, packet->header.sequence) : 0;

	reorder->in_step = true;
	reorder->next = (uint16_t)(packet->header.sequence + 1);
	reorder->sink(reorder->owner, packet, missing > 0 ? (unsigned)missing : 0);
}

static struct held_packet *take_first(struct reorder *reorder)
{
	struct held_packet *held = reorder->held;

	reorder->held = held->next;
	reorder->held_count--;
	return held;
}

static void pass_first(struct reorder *reorder)
{
	struct held_packet *held = take_first(reorder);

	pass(reorder, &(struct speech_packet){ held->header, &held->codec, held->payload });
	free(held);
}

/* Only the marker tells that nothing comes before a source's first packet (RFC 3551 4.1). */
static bool is_next(const struct reorder *reorder, const struct rtp_header *header)
{
	return reorder->in_step ? header->sequence == reorder->next : header->marker;
}

static void pass_those_in_order(struct reorder *reorder)
{
	while (reorder->held && is_next(reorder, &reorder->held->header))
		pass_first(reorder);
}

/* Without memory the packet is as good as lost. */
static void hold(struct reorder *reorder, const struct speech_packet *packet, uint64_t now)
{
	struct held_packet **place;

	for (place = &reorder->held; *place; place = &(*place)->next) {
		int ahead = distance(packet->header.sequence, (*place)->header.sequence);

		if (ahead == 0)
			return;
		if (ahead > 0)
			break;
	}

	struct held_packet *held = malloc(sizeof(*held) + packet->header.payload_length);
	if (!held)
		return;
	*held = (struct held_packet){ .next = *place,
		                      .deadline = now + JITTER_WAIT,
		                      .header = packet->header,
		                      .codec = *packet->codec };
	memcpy(held->payload, packet->payload, packet->header.payload_length);
	*place = held;
	reorder->held_count++;
}

void reorder_put(struct reorder *reorder, const struct speech_packet *packet, uint64_t now)
{
	int ahead = reorder->in_step ? distance(reorder->next, packet->header.sequence) : 0;

	if (ahead < -MISORDER_MAX || ahead > DROPOUT_MAX)
		reorder_restart(reorder);
	else if (ahead < 0)
		return; /* a duplicate, or given up */

	if (!reorder->held && is_next(reorder, &packet->header))
		pass(reorder, packet);
	else
		hold(reorder, packet, now);
	if (reorder->held && reorder->held_count > HELD_MAX)
		pass_first(reorder);
	pass_those_in_order(reorder);
}

uint64_t reorder_deadline(const struct reorder *reorder)
{
	uint64_t deadline = 0;

	for (const struct held_packet *held = reorder->held; held; held = held->next) {
		if (deadline == 0 || held->deadline < deadline)
			deadline = held->deadline;
	}
	return deadline;
}

void reorder_expire(struct reorder *reorder, uint64_t now)
{
	while (reorder->held && reorder_deadline(reorder) <= now) {
		pass_first(reorder);
		pass_those_in_order(reorder);
	}
}

void reorder_restart(struct reorder *reorder)
{
	reorder_expire(reorder, UINT64_MAX);
	reorder->in_step = false;
}

void reorder_clear(struct reorder *reorder)
{
	while (reorder->held)
		free(take_first(reorder));
}
