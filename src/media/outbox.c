#include "outbox.h"

#include <string.h>
#include <sys/param.h>

enum {
	/* What may be done between two looks at the ports, counted in datagrams. */
	SLICE = SENDER_BATCH,
	DEED_EFFORT = 4, /* closing a socket is the most that one does */
};

struct item {
	outbox_deed *deed; /* NULL for a datagram */
	uint32_t size;
	uint32_t received;
	union {
		void *subject;
		struct way way;
	};
	uint32_t length;
	uint8_t bytes[];
};

static struct item *item_at(struct outbox *outbox, size_t place)
{
	return (struct item *)(outbox->items + place);
}

static bool is_empty(const struct outbox *outbox)
{
	return outbox->done == outbox->added;
}

static struct item *take_first(struct outbox *outbox)
{
	struct item *item = item_at(outbox, outbox->first);

	outbox->first += item->size;
	outbox->done++;
	return item;
}

static bool has_datagram_next(struct outbox *outbox)
{
	return !is_empty(outbox) && !item_at(outbox, outbox->first)->deed;
}

/* Does one deed, or sends the datagrams up to the next. Returns the effort. */
static size_t step(struct outbox *outbox, size_t most)
{
	struct shipment batch[SENDER_BATCH];
	size_t count = 0;
	size_t received = 0;

	for (; count < most && has_datagram_next(outbox); count++) {
		const struct item *item = take_first(outbox);

		batch[count] = (struct shipment){ &item->way, item->bytes, item->length };
		received += item->received;
	}
	if (count > 0) {
		sender_send(outbox->sender, batch, count);
	} else {
		const struct item *item = take_first(outbox);

		item->deed(outbox->owner, item->subject);
		received = item->received;
	}
	outbox->sender->tally->received += received;
	return count > 0 ? count : DEED_EFFORT;
}

static void do_slice(void *owner)
{
	struct outbox *outbox = owner;

	for (size_t effort = 0; effort < SLICE && !is_empty(outbox);)
		effort += step(outbox, SLICE - effort);
	if (!is_empty(outbox))
		timer_start(&outbox->next_slice, 0);
}

void outbox_init(struct outbox *outbox, struct loop *loop, struct sender *sender, void *owner)
{
	outbox->sender = sender;
	outbox->owner = owner;
	task_init(&outbox->first_slice, loop, do_slice, outbox);
	timer_init(&outbox->next_slice, loop, do_slice, outbox);
}

static void make_room(struct outbox *outbox)
{
	while (outbox->end - outbox->first > OUTBOX_SIZE / 2)
		step(outbox, SLICE);
	memmove(outbox->items, outbox->items + outbox->first, outbox->end - outbox->first);
	outbox->end -= outbox->first;
	outbox->first = 0;
}

static struct item *append(struct outbox *outbox, outbox_deed *deed, size_t length)
{
	size_t size = roundup(sizeof(struct item) + length, _Alignof(struct item));

	if (is_empty(outbox)) {
		outbox->first = outbox->end = 0; /* this part is in the processor's cache */
		task_queue(&outbox->first_slice);
	} else if (size > OUTBOX_SIZE - outbox->end) {
		make_room(outbox);
	}

	struct item *item = item_at(outbox, outbox->end);
	item->deed = deed;
	item->size = (uint32_t)size;
	item->received = 0;
	outbox->last = outbox->end;
	outbox->end += size;
	outbox->added++;
	return item;
}

uint64_t outbox_add(struct outbox *outbox, const struct way *way, const struct parcel *parcel)
{
	struct item *item = append(outbox, NULL, parcel_length(parcel));

	item->way = *way;
	item->length = (uint32_t)parcel_length(parcel);
	parcel_copy(parcel, item->bytes);
	return outbox->added;
}

void outbox_then(struct outbox *outbox, outbox_deed *deed, void *subject)
{
	append(outbox, deed, 0)->subject = subject;
}

void outbox_count_received(struct outbox *outbox, size_t count)
{
	if (is_empty(outbox))
		outbox->sender->tally->received += count;
	else
		item_at(outbox, outbox->last)->received += (uint32_t)count;
}

void outbox_flush_to(struct outbox *outbox, uint64_t ticket)
{
	while (outbox->done < ticket)
		step(outbox, MIN(ticket - outbox->done, SLICE));
}

void outbox_flush(struct outbox *outbox)
{
	outbox_flush_to(outbox, outbox->added);
}
