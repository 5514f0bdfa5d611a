#include "mcptt/wire/pidf_build.h"

struct pidf *pidf_new(struct arena *arena, const char *entity, const char *p_id, size_t tuples)
{
	struct pidf *pidf = arena_alloc(arena, sizeof(*pidf));

	if (!pidf)
		return NULL;
	pidf->entity = arena_strdup(arena, entity);
	pidf->p_id = arena_strdup(arena, p_id);
	pidf->tuples = arena_alloc(arena, tuples * sizeof(*pidf->tuples));
	return arena->failed ? NULL : pidf;
}

struct pidf_tuple *pidf_add_tuple(struct pidf *pidf, struct arena *arena, const char *id,
                                  size_t affiliations)
{
	struct pidf_tuple *tuple = &pidf->tuples[pidf->count++];

	tuple->id = arena_strdup(arena, id);
	tuple->affiliations = arena_alloc(arena, affiliations * sizeof(*tuple->affiliations));
	return arena->failed ? NULL : tuple;
}
