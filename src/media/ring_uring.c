#include <errno.h>
#include <liburing.h>
#include <stdlib.h>

#include "ring.h"

struct ring {
	struct io_uring uring;
};

/* A send can name its destination since Linux 6.0, which is told by the operation that it added. */
static bool takes_destinations(struct io_uring *uring)
{
	struct io_uring_probe *probe = io_uring_get_probe_ring(uring);
	bool takes = probe && io_uring_opcode_supported(probe, IORING_OP_SEND_ZC);

	io_uring_free_probe(probe);
	return takes;
}

int ring_new(struct ring **out, unsigned batch_max)
{
	struct ring *ring = malloc(sizeof(*ring));
	int err = ring ? io_uring_queue_init(batch_max, &ring->uring, IORING_SETUP_SUBMIT_ALL)
	               : -ENOMEM;

	if (err) {
		free(ring);
		return err;
	}
	if (!takes_destinations(&ring->uring)) {
		ring_free(ring);
		return -EOPNOTSUPP;
	}
	*out = ring;
	return 0;
}

void ring_free(struct ring *ring)
{
	if (ring)
		io_uring_queue_exit(&ring->uring);
	free(ring);
}

/* Without MSG_DONTWAIT the ring would wait for room in a full socket, non-blocking or not. */
static void prepare(struct io_uring_sqe *request, const struct shipment *shipment)
{
	const struct way *way = shipment->way;

	io_uring_prep_send(request, way->fd, shipment->bytes, shipment->length, MSG_DONTWAIT);
	io_uring_prep_send_set_addr(request, &way->destination.any,
	                            (uint16_t)address_length(&way->destination));
}

struct ring_outcome ring_send(struct ring *ring, const struct shipment *batch, size_t count)
{
	struct ring_outcome outcome = { 0 };
	struct io_uring_cqe *completion;
	unsigned head;

	for (size_t i = 0; i < count; i++)
		prepare(io_uring_get_sqe(&ring->uring), &batch[i]);

	int submitted = io_uring_submit_and_wait(&ring->uring, (unsigned)count);
	io_uring_for_each_cqe(&ring->uring, head, completion)
	{
		outcome.tried++;
		outcome.sent += completion->res >= 0;
	}
	io_uring_cq_advance(&ring->uring, (unsigned)outcome.tried);
	if (outcome.tried < count)
		outcome.err = submitted < 0 ? submitted : -ENOMEM;
	return outcome;
}
