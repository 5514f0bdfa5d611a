/* Ports of ours for a terminal in this process, which serves them itself. Signalling thread only.
 */
#pragma once

#include "mcptt/media/media.h"

enum {
	LOAN_PORTS = 3 /* RTP, RTCP and control, in this order */
};

struct loan {
	int sockets[LOAN_PORTS];
	struct address addresses[LOAN_PORTS]; /* as advertised; "none" where there is no socket */
};

/* Fails as endpoint_open() does. */
int loan_open(struct loan *out, struct media *media, int family, bool with_control);
/* After a restart: the ports that `addresses` names. They are then as advertised now. */
int loan_reopen(struct loan *loan, struct media *media);
/* The borrower has closed the sockets. Safe on a zeroed one, and after a failure to open. */
void loan_return(struct loan *loan, struct media *media);

/* Whether it is one of our media ports, as we advertise them. */
bool loan_leads_to_own_port(const struct media *media, const struct address *advertised);
/* Where a terminal is to send: an advertised port of ours is reached without leaving the host. */
struct address loan_destination(const struct media *media, const struct address *advertised);
