/* A party's two codec lists, in no more memory than they fill. */
#pragma once

#include "mcptt/wire/codec.h"

struct formats;

/* NULL when memory has run out. Give it to free(). */
struct formats *formats_new(const struct codec_list *its, const struct codec_list *ours);
/* The lists that it was made of. */
void formats_list(const struct formats *formats, struct codec_list *its, struct codec_list *ours);
/* What the party means by a payload type; NULL if it is unknown. */
const struct codec *formats_incoming(const struct formats *formats, uint8_t payload_type);
/*
 * The party's format that needs the least change to a packet of `codec`: none, another payload
 * type, or another packing. NULL if it has no such format.
 */
const struct codec *formats_outgoing(const struct formats *formats, const struct codec *codec);
