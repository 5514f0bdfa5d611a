/* The floor request queue (TS 24.380 6.3.5.4.4): highest rank first, then oldest first. */
#pragma once

#include "state.h"

/* For a user that is not queued. Its request goes behind all of at least its rank. */
void floor_queue_insert(struct floor_queue *queue, struct requester *user);
/* How many requests would be ahead of a new one of this rank. */
size_t floor_queue_ahead(const struct floor_queue *queue, struct rank rank);
/* What counts against its depth, and for positions. A reported talker does not. */
size_t floor_queue_places_taken(const struct floor_queue *queue);
/* Does nothing if it is not queued. */
void floor_queue_remove(struct floor_queue *queue, struct requester *user);
/* NULL if the queue is empty. */
struct requester *floor_queue_head(const struct floor_queue *queue);
/* Of one that is queued, as the Queue Info field codes it; the head is 1. */
uint8_t floor_queue_position(const struct floor_queue *queue, const struct requester *user);
