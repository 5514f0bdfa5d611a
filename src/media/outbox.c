#include "outbox.h"

#include <string.h>

/* sendmmsg() stops at a datagram that it cannot send, and fails only if that is the first. */
static void send_batch(struct outbox_batch *batch, struct tally *tally)
{
	for (unsigned next = 0; next < batch->count;) {
		int sent = sendmmsg(batch->fd, batch->headers + next, batch->count - next, 0);

		if (sent > 0) {
			tally->sent += (unsigned)sent;
			next += (unsigned)sent;
		} else {
			tally->dropped++;
			next++;
		}
	}
	batch->count = 0;
}

static struct outbox_batch *batch_for(struct outbox *outbox, bool shared,
                                      const struct address *destination)
{
	if (!shared)
		return &outbox->unshared;
	return address_family(destination) == AF_INET6 ? &outbox->v6 : &outbox->v4;
}

void outbox_add(struct outbox *outbox, int fd, bool shared, const struct address *destination,
                const struct parcel *parcel)
{
	struct outbox_batch *batch = batch_for(outbox, shared, destination);

	if (batch->fd != fd || batch->count == OUTBOX_BATCH)
		send_batch(batch, outbox->tally);

	struct outbox_slot *slot = &batch->slots[batch->count];
	size_t parts = 0;

	slot->destination = *destination;
	if (parcel->head_length > 0) {
		memcpy(slot->head, parcel->head, parcel->head_length);
		slot->parts[parts++] = (struct iovec){ slot->head, parcel->head_length };
	}
	if (parcel->body_length > 0)
		slot->parts[parts++] = (struct iovec){ (void *)parcel->body, parcel->body_length };
	batch->fd = fd;
	batch->headers[batch->count++].msg_hdr = (struct msghdr){
		.msg_name = &slot->destination,
		.msg_namelen = address_length(destination),
		.msg_iov = slot->parts,
		.msg_iovlen = parts,
	};
}

void outbox_flush(struct outbox *outbox)
{
	send_batch(&outbox->v4, outbox->tally);
	send_batch(&outbox->v6, outbox->tally);
	send_batch(&outbox->unshared, outbox->tally);
}
