/* What the API and the call records add to jansson. NULL stands for memory that ran out. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* Bytes that are not UTF-8 become U+FFFD. NULL and "" give null. */
json_t *json_text(const char *text);
json_t *json_text_n(const char *bytes, size_t length);
/* RFC 3339 in UTC, from microseconds since 1970. 0 gives null. */
json_t *json_time(uint64_t microseconds);
/* The seconds between two such times; null if either is 0. */
json_t *json_span(uint64_t from, uint64_t to);
json_t *json_count(uint64_t count);

/* Each takes over its last argument. After a failure the container is freed, and NULL. */
void json_push(json_t **array, json_t *item);
void json_put(json_t **object, const char *key, json_t *value);

/* ASCII alone, so that no terminal takes a name for a command. */
#define JSON_STYLE (JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12))
