#pragma once

#include <inttypes.h>

/* Our CNAME, from our SSRC: RTCP_CNAME_LENGTH characters that say nothing about the user. */
#define CNAME_FORMAT "terminal%08" PRIx32
