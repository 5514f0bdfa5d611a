/*
 * The interworking function. A radio is a plain SIP and RTP endpoint, and the IWF is its MCPTT
 * client: it stands between the gateway and the participating procedures, which it shares with
 * every other user.
 */
#pragma once

#include "mcptt/call/node.h"

struct iwf;

/* Provides FUNCTION_IWF and restores its calls. Does nothing, and gives NULL, without <iwf>. */
int iwf_start(struct iwf **out, struct node *node);
/* Joins its threads and gives its ports back, so it comes before media_stop(). Accepts NULL. */
void iwf_free(struct iwf *iwf);
