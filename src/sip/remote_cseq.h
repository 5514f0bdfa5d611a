/*
 * nta takes a request's CSeq for the dialog's remote sequence number before we can see who sent it.
 * A stranger's high number would have the real party's requests refused, and no API lowers it.
 */
#pragma once

#include "stack_private.h"

/* Finds where in a leg nta keeps the number. */
int remote_cseq_locate(struct sip_stack *stack);
void remote_cseq_restore(const struct sip_stack *stack, nta_leg_t *leg, uint32_t number);
