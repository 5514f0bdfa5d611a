#include "datagram.h"

#include "gist.h"

bool datagram_has_floor_message(const struct datagram *datagram)
{
	struct gist gist;

	return gist_read(&gist, datagram);
}
