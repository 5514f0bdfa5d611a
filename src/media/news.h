/*
 * What a worker tells the signalling thread unasked: how the floor stands, and where a party behind
 * NAT has been found. Without memory the news is lost, and calls go on.
 */
#pragma once

#include "hub.h"

/* At most every few milliseconds, however fast the floor changes hands. */
void news_of_floor(struct hub *hub, uint64_t now);
/* These two do nothing without a store. */
void news_of_party(struct party *party);
void news_of_berth(struct berth *berth);
