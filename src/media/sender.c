#include "sender.h"

#include <string.h>

#include "mcptt/base/log.h"
#include "ring.h"

int sender_open(struct sender *sender, struct tally *tally)
{
	*sender = (struct sender){ .tally = tally };
	return ring_new(&sender->ring, SENDER_BATCH);
}

void sender_close(struct sender *sender)
{
	ring_free(sender->ring);
	sender->ring = NULL;
}

void sender_explain(int err)
{
	log_info("media does without io_uring (%s), so speech for parties with ports of their own "
	         "costs more CPU",
	         strerror(-err));
}

static size_t send_one(const struct shipment *shipment)
{
	const struct way *way = shipment->way;

	return sendto(way->fd, shipment->bytes, shipment->length, 0, &way->destination.any,
	              address_length(&way->destination)) >= 0;
}

/* sendmmsg() stops at a datagram that it cannot send, and fails only if that is the first. */
static size_t send_from_one_socket(const struct shipment *batch, size_t count)
{
	struct mmsghdr headers[SENDER_BATCH];
	struct iovec parts[SENDER_BATCH];
	size_t sent = 0;

	if (count == 1)
		return send_one(batch);
	for (size_t i = 0; i < count; i++) {
		parts[i] = (struct iovec){ (void *)batch[i].bytes, batch[i].length };
		headers[i].msg_hdr = (struct msghdr){
			.msg_name = (void *)&batch[i].way->destination,
			.msg_namelen = address_length(&batch[i].way->destination),
			.msg_iov = &parts[i],
			.msg_iovlen = 1,
		};
	}
	for (size_t next = 0; next < count; next++) {
		int taken = sendmmsg(batch->way->fd, headers + next, (unsigned)(count - next), 0);

		if (taken > 0) {
			sent += (size_t)taken;
			next += (size_t)taken;
		}
	}
	return sent;
}

/* Members of the other family, or with ports of their own, do not break up a call's batch. */
static size_t send_socket_by_socket(const struct shipment *batch, size_t count)
{
	bool gathered[SENDER_BATCH] = { false };
	size_t sent = 0;

	for (size_t first = 0; first < count; first++) {
		const struct way *way = batch[first].way;
		struct shipment alike[SENDER_BATCH];
		size_t found = 0;

		if (gathered[first])
			continue;
		for (size_t i = first; i < count && batch[i].way->stream == way->stream; i++) {
			if (batch[i].way->fd == way->fd) {
				gathered[i] = true;
				alike[found++] = batch[i];
			}
		}
		sent += send_from_one_socket(alike, found);
	}
	return sent;
}

static size_t count_runs(const struct shipment *batch, size_t count)
{
	size_t runs = 1;

	for (size_t i = 1; i < count; i++)
		runs += batch[i].way->fd != batch[i - 1].way->fd;
	return runs;
}

void sender_send(struct sender *sender, const struct shipment *batch, size_t count)
{
	struct ring_outcome outcome = { 0 };

	if (sender->ring && count_runs(batch, count) > 1)
		outcome = ring_send(sender->ring, batch, count);
	if (outcome.err) {
		sender_explain(outcome.err);
		sender_close(sender);
	}

	size_t sent =
		outcome.sent + send_socket_by_socket(batch + outcome.tried, count - outcome.tried);
	sender->tally->sent += sent;
	if (sent < count)
		sender->tally->dropped += count - sent;
}
