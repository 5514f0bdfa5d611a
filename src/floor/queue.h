/* The floor request queue (TS 24.380 6.3.5.4.4): highest priority first, then oldest first. */
#pragma once

#include "state.h"

/* For a participant that is not queued. It goes behind all of at least its priority. */
void floor_queue_insert(struct floor_queue *queue, struct floor_participant *participant,
                        uint8_t priority);
/* Does nothing if it is not queued. */
void floor_queue_remove(struct floor_queue *queue, struct floor_participant *participant);
/* NULL if the queue is empty. */
struct floor_participant *floor_queue_head(const struct floor_queue *queue);
/* As the Queue Info field codes it; the head is 1. */
uint8_t floor_queue_position(const struct floor_queue *queue,
                             const struct floor_participant *participant);
