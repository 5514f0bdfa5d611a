/* What a participating function that has restored its affiliations tells a group's owner. */
#pragma once

/*
 * A publication that repeats the last says that a client is back or has lost its calls, so the
 * owner invites it and tells it of alerts anew. With a p-id that begins with this, it says that
 * nothing was lost but the invitations that were still ringing.
 */
#define RESUMED_P_ID_PREFIX "resumed-"
