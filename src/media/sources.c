#include "sources.h"

#include <stdlib.h>

#include "mcptt/base/random.h"
#include "port.h"

TAILQ_HEAD(bucket, source);

struct sources {
	size_t bucket_count;
	struct bucket buckets[];
};

struct sources *sources_new(size_t bucket_count)
{
	struct sources *sources = malloc(sizeof(*sources) + bucket_count * sizeof(struct bucket));

	if (!sources)
		return NULL;
	sources->bucket_count = bucket_count;
	for (size_t i = 0; i < bucket_count; i++)
		TAILQ_INIT(&sources->buckets[i]);
	return sources;
}

static struct bucket *bucket_of(struct sources *sources, const struct port *port,
                                const struct address *address)
{
	unsigned hash = random_keyed_hash(address, address_length(address)) + port->socket.port;

	return &sources->buckets[hash % sources->bucket_count];
}

void sources_add(struct sources *sources, struct source *source)
{
	struct bucket *bucket = bucket_of(sources, source->port, &source->address);

	TAILQ_INSERT_TAIL(bucket, source, link);
}

void sources_remove(struct sources *sources, struct source *source)
{
	struct bucket *bucket = bucket_of(sources, source->port, &source->address);

	TAILQ_REMOVE(bucket, source, link);
}

void sources_move(struct sources *to, struct sources *from)
{
	for (size_t i = 0; from && i < from->bucket_count; i++) {
		struct source *source;

		while ((source = TAILQ_FIRST(&from->buckets[i]))) {
			TAILQ_REMOVE(&from->buckets[i], source, link);
			sources_add(to, source);
		}
	}
}

static struct source *find(struct source *source, const struct port *port,
                           const struct address *address)
{
	while (source && !(source->port == port && address_equal(&source->address, address)))
		source = TAILQ_NEXT(source, link);
	return source;
}

struct source *sources_first(struct sources *sources, const struct port *port,
                             const struct address *address)
{
	return find(TAILQ_FIRST(bucket_of(sources, port, address)), port, address);
}

struct source *sources_next(const struct source *source)
{
	return find(TAILQ_NEXT(source, link), source->port, &source->address);
}
