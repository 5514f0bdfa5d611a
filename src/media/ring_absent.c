/* For a build without liburing. */
#include <errno.h>

#include "ring.h"

int ring_new(struct ring **out, unsigned batch_max)
{
	(void)out;
	(void)batch_max;
	return -ENOPKG;
}

void ring_free(struct ring *ring)
{
	(void)ring;
}

struct ring_outcome ring_send(struct ring *ring, const struct shipment *batch, size_t count)
{
	(void)ring;
	(void)batch;
	(void)count;
	return (struct ring_outcome){ .err = -ENOPKG };
}
