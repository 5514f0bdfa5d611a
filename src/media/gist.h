/* What a floor message is about, as far as that matters to one that has to wait. */
#pragma once

#include "datagram.h"
#include "mcptt/wire/floor_ids.h"

struct gist {
	enum floor_protocol protocol;
	uint8_t type;
	uint32_t indicator; /* 0 if it has no Floor Indicator */
	bool tracked;
	uint32_t reference; /* the last in its Track Info: the user that it is from or for */
};

/* Of the first MCPT or MCPC message in the datagram. False if there is none. */
bool gist_read(struct gist *out, const struct datagram *datagram);
bool gist_is(const struct gist *gist, enum mcpt_type type);
/* Whether it tells every listener who talks, rather than answering one of them. */
bool gist_is_announcement(const struct gist *gist);
/* Whether a party that gets `newer` has no use for `older`. */
bool gist_outdates(const struct gist *newer, const struct gist *older);
