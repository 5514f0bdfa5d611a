/* The service settings of clients (RFC 4354, TS 24.379 7.4.1). */
#pragma once

#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define POC_SETTINGS_TYPE "application/poc-settings+xml"

enum answer_setting {
	ANSWER_SETTING_ABSENT,
	ANSWER_SETTING_AUTOMATIC,
	ANSWER_SETTING_MANUAL,
};

struct poc_entity {
	const char *id; /* may be NULL */
	enum answer_setting answer_mode;
};

struct poc_settings {
	struct poc_entity *entities;
	size_t count;
};

/* 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit. */
int poc_settings_parse(struct poc_settings *out, struct arena *arena, const char *bytes,
                       size_t length, const char **why);
void poc_settings_print(struct text *out, const struct poc_settings *settings);
