/* sofia-sip's parser, changed where nta would act on a request before we have seen it. */
#pragma once

#include <stdbool.h>

#include "sofia.h"

enum {
	SIP_MESSAGE_MAX = 64 * 1024
};

/* Sees each request that has a Via once its headers are complete, perhaps more than once. */
typedef void parser_inspector(void *owner, msg_t *msg, sip_t *sip);

/* Free it with free(), after the agent. */
msg_mclass_t *parser_new(parser_inspector *inspect, void *owner);
/* What is wrong with a request that the parser had to mend to get it past nta, or NULL. */
const char *parser_fault(const sip_t *sip);
/* Whether that fault is its size. */
bool parser_saw_too_much(const sip_t *sip);
/* Likewise, whether its request line named another version than SIP/2.0. */
bool parser_saw_other_version(const sip_t *sip);
/* The header that an entry of `sip_error` stands for. */
const char *parser_error_name(const sip_error_t *error);
