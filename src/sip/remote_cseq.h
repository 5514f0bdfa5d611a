/*
 * nta takes a request's CSeq for the dialog's remote sequence number before we can see who sent it.
 * A stranger's high number would have the real party's requests refused, and no API lowers it. Nor
 * does nta say why it refuses. So we keep the number ourselves, and nta's at zero.
 */
#pragma once

#include "stack_private.h"

/* Finds where in a leg nta keeps the number. */
int remote_cseq_locate(struct sip_stack *stack);
void remote_cseq_clear(const struct sip_stack *stack, nta_leg_t *leg);
