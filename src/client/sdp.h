/* The SDP that a client writes on the network (TS 24.379 6.2.1 and 6.2.2). */
#pragma once

#include "report.h"

/* What a description depends on. */
struct wishes {
	const struct options *options;
	const struct call_facts *call; /* NULL when a pre-established session is set up */
	const struct group *group;     /* the document of the call's group; may be NULL */
	uint8_t priority;              /* 0: none */
	bool in_emergency;             /* this user has declared one */
	bool talk;                     /* asks for the floor with the offer */
};

/* The highest floor priority that the user wants to ask with. */
uint8_t wishes_priority(const struct wishes *wishes);

/* Each completes `ours`, which has the addresses and the SSRC. */
void client_offer(struct description *ours, const struct wishes *wishes);
/* -ENOTSUP if no codec is shared. */
int client_answer(struct description *ours, const struct description *offer,
                  const struct wishes *wishes);

/* Each changes `ours`, which is the description in force. `theirs` is too. */
void client_offer_in_refer(struct description *ours, const struct description *theirs,
                           const struct wishes *wishes);
void client_offer_again(struct description *ours, const struct description *theirs,
                        const struct wishes *wishes);

/* With the m-lines of `layout`, which may be NULL. NULL if memory runs out. */
struct sdp *client_write(struct arena *arena, const struct description *ours,
                         const struct sdp *layout, const char *key_mgmt);
